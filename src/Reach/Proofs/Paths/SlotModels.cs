using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Programs;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// Encloses some of a program's slots over a step, for all states within the models that the caller puts in the first slots,
/// and for all misfits of its blends. A slot that has no bound is NaN.
/// </summary>
internal sealed unsafe class SlotModels
{
    private readonly Instruction[] code;
    private readonly StepAlgebra algebra;
    private readonly BranchFit branches;
    private readonly StepModel** models;
    private readonly StepModel* work;
    private readonly StepComposition?[] compositions;

    // The slots that change from step to step. The others depend on the parameters alone, and are enclosed once.
    private readonly int[] changing;

    /// <param name="field">The field.</param>
    /// <param name="slots">The slots to enclose, with all that they need.</param>
    /// <param name="algebra">The arithmetic.</param>
    /// <param name="inputs">Each lane's inputs, as polynomials.</param>
    /// <param name="branches">The blends.</param>
    /// <param name="arena">The memory.</param>
    public SlotModels(PathField field, int[] slots, StepAlgebra algebra, LaneInputs inputs, BranchFit branches, Arena arena)
    {
        (code, this.algebra, this.branches) = (field.Program.Code, algebra, branches);
        models = (StepModel**)arena.Take<nint>(code.Length);
        work = algebra.Make(3);
        Time = algebra.Make(1);
        compositions = new StepComposition?[code.Length];
        for (var i = 0; i < field.Field.States; i++)
        {
            models[i] = algebra.Make(1);
        }

        var made = new Dictionary<ElementaryFunction, StepComposition>();
        var isFixed = new bool[code.Length];
        int[] computed = [.. slots.Where(slot => slot >= field.Field.States)];
        foreach (var slot in computed)
        {
            var instruction = code[slot];
            models[slot] = instruction.Kind == Kind.Time ? Time : algebra.Make(1);
            if (instruction.Kind is Kind.Function or Kind.Reciprocal)
            {
                var function = instruction.Kind == Kind.Function ? instruction.Function : ElementaryFunction.Reciprocal;
                compositions[slot] = made[function] = made.GetValueOrDefault(function) ?? new(function, algebra, work, arena);
            }

            var isRefitted = instruction.Kind is Kind.Time or Kind.Blend or Kind.Ramp;
            isFixed[slot] = !isRefitted && instruction.Operands.All(operand => isFixed[operand]);
            if (instruction.Kind == Kind.Input)
            {
                algebra.Load(inputs, instruction.A, models[slot]);
            }
            else if (isFixed[slot])
            {
                Compute(slot, null);
            }
        }

        changing = Array.FindAll(computed, slot => !isFixed[slot] && code[slot].Kind != Kind.Time);
    }

    /// <summary>The time, which the caller sets.</summary>
    public StepModel* Time { get; }

    /// <summary>A slot's model. The caller sets those of the states.</summary>
    public StepModel* this[int slot] => models[slot];

    /// <summary>Encloses the slots, with a fit for each ramp at its own slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(RampFit* fits)
    {
        foreach (var slot in changing)
        {
            Compute(slot, fits);
        }
    }

    /// <summary>The lanes in which all these slots have a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes AreBounded(int[] slots)
    {
        var bounded = Lanes.AllBitsSet;
        foreach (var slot in slots)
        {
            bounded &= IsFinite(models[slot]->Magnitude);
        }

        return bounded;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compute(int slot, RampFit* fits)
    {
        var instruction = code[slot];
        var result = models[slot];
        if (compositions[slot] is { } composition)
        {
            composition.Apply(models[instruction.A], result);
            return;
        }

        if (instruction.Kind == Kind.Ramp)
        {
            Ramp.Apply(algebra, models[instruction.A], fits[slot], work, result);
            return;
        }

        algebra.Begin(result);
        switch (instruction.Kind)
        {
            case Kind.Product:
                algebra.AddProduct(models[instruction.A], models[instruction.B]);
                break;
            case Kind.RampSlope:
                algebra.AddConstant(Ramp.Slope(algebra.TightRange(models[instruction.A])));
                result->AtKinks = result->Error;
                break;
            case Kind.Linear or Kind.Blend:
                AddTerms(instruction, result);
                break;
            default:
                throw new InvalidOperationException($"A {instruction.Kind} has no model. This is a fault in Reach: please report it.");
        }

        algebra.End();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTerms(Instruction instruction, StepModel* result)
    {
        if (instruction.Constant >= 0)
        {
            algebra.AddConstant(branches.Coefficients[instruction.Constant]);
        }

        if (instruction.Relaxation >= 0)
        {
            algebra.AddConstant(new(default, branches.Misfits[instruction.Relaxation]));
            result->AtKinks += branches.Misfits[instruction.Relaxation];
        }

        foreach (var (operand, coefficient) in instruction.Terms)
        {
            algebra.AddScaled(models[operand], branches.Coefficients[coefficient]);

            // Only a blend may hide a side that has no value. In a sum, even a term whose weight is 0 must have one.
            result->Error += instruction.Kind == Kind.Blend ? default : models[operand]->Magnitude * Vector512.Create(0.0);
        }
    }
}
