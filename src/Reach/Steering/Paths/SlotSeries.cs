using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Paths;
using Reach.Proofs.Programs;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>The power series in τ and z of a program's slots along proposed paths, to nearest, one degree in z at a time.</summary>
internal sealed unsafe class SlotSeries
{
    private readonly Instruction[] code;
    private readonly Ladders ladders;
    private readonly StepBasis basis;
    private readonly int n;
    private readonly Ball* coefficients;
    private readonly RampFit* ramps;
    private readonly Lanes** series;

    // What a change in the states' terms of one degree changes in each slot's.
    private readonly Lanes** changes;
    private readonly Lanes* work;

    // The slots that change from step to step: all of them, those below the Jacobian's, and those that the rates need.
    private readonly int[] changing;
    private readonly int[] ofRates;
    private readonly int[] neededByRates;

    public SlotSeries(PathField field, StepBasis basis, LaneInputs inputs, PathProposal proposal, Ball* coefficients, Arena arena)
    {
        ladders = new(field.Program);
        (code, this.basis, n) = (ladders.Code, basis, field.Field.States);
        this.coefficients = coefficients;
        ramps = proposal.Ramps;
        series = (Lanes**)arena.Take<nint>(code.Length);
        changes = (Lanes**)arena.Take<nint>(code.Length);
        work = arena.Take<Lanes>(basis.Size);
        var isFixed = new bool[code.Length];
        for (var slot = 0; slot < code.Length; slot++)
        {
            var isOfRates = IsOfRates(slot);
            series[slot] = slot < n ? proposal.Paths + ((long)slot * basis.Size) : arena.Take<Lanes>(isOfRates ? basis.Size : basis.Length);
            isFixed[slot] = slot >= n && code[slot].Kind is not (Kind.Time or Kind.Blend or Kind.Ramp or Kind.RampSlope)
                && code[slot].Operands.All(operand => isFixed[operand]);
            changes[slot] = slot < n ? series[slot] : isOfRates && !code[slot].IsSteady ? arena.Take<Lanes>(basis.Size) : null;
            if (slot >= n && code[slot].Kind == Kind.Input)
            {
                LoadInput(slot, inputs);
            }
        }

        int[] computed = [.. Enumerable.Range(n, code.Length - n).Where(slot => code[slot].Kind is not (Kind.Input or Kind.Time))];
        var isRead = field.RateSlots.Concat(field.Program.Rates).ToHashSet();
        changing = Array.FindAll(computed, slot => !isFixed[slot]);
        ofRates = Array.FindAll(changing, IsOfRates);
        neededByRates = Array.FindAll(ofRates, isRead.Contains);
        TimeSlot = Array.FindIndex(code, instruction => instruction.Kind == Kind.Time);
        ExpandCentre(Array.FindAll(computed, slot => isFixed[slot]));
        for (var degree = 1; degree <= basis.Degree; degree++)
        {
            Expand(degree, Array.FindAll(computed, slot => isFixed[slot] && IsOfRates(slot)));
        }

        bool IsOfRates(int slot) => slot < field.Program.RateEnd || ladders.Rung(slot) is > 0 and var rung && rung < basis.Degree;
    }

    /// <summary>The slot of the time, whose series the caller sets, or −1.</summary>
    public int TimeSlot { get; }

    /// <summary>A slot's coefficients. A slot of the Jacobian has only those of degree 0.</summary>
    public Lanes* this[int slot] => series[slot];

    /// <summary>Finds the terms of degree 0 in z, the Jacobian's included.</summary>
    public void ExpandCentre() => ExpandCentre(changing);

    /// <summary>Finds the terms of one more degree in z.</summary>
    public void Expand(int degree) => Expand(degree, degree < basis.Degree ? ofRates : neededByRates);

    /// <summary>
    /// After the states' terms of a degree have gone from 0 to their values, adds what that changes. It is linear in them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correct(int degree)
    {
        foreach (var slot in ofRates)
        {
            if (changes[slot] != null && degree + ladders.Rung(slot) <= basis.Degree)
            {
                FindChange(code[slot], slot, degree);
                AddScaled(changes[slot], Lanes.One, degree, series[slot]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Convolve(Lanes* a, Lanes* b, int from, int k)
    {
        Lanes sum = default;
        for (var j = from; j <= k; j++)
        {
            sum = Fma(a[j], b[k - j], sum);
        }

        return sum;
    }

    private static Lanes ValueOf(ElementaryFunction function, Lanes argument)
    {
        Lanes value = default;
        for (var lane = 0; lane < Count; lane++)
        {
            Lane(ref value, lane) = double.IsFinite(argument[lane]) ? function.Enclose(Interval.Point(argument[lane])).Middle : double.NaN;
        }

        return value;
    }

    private void LoadInput(int slot, LaneInputs inputs)
    {
        var linear = new Lanes[inputs.Variables.Length];
        *series[slot] = inputs.Form(code[slot].A, linear).Middle;
        for (var v = 0; v < linear.Length; v++)
        {
            series[slot][basis.RunOf(v + 1)] = linear[v];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ExpandCentre(int[] slots)
    {
        for (var k = 0; k < basis.Length; k++)
        {
            foreach (var slot in slots)
            {
                if (k == 0 || !code[slot].IsSteady)
                {
                    series[slot][k] = CentreTerm(code[slot], slot, k);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes CentreTerm(Instruction instruction, int slot, int k)
    {
        Lanes* a = series[instruction.A], b = series[instruction.B];
        Lanes sum = default;
        switch (instruction.Kind)
        {
            case Kind.Product:
                return Convolve(a, b, 0, k);
            case Kind.Reciprocal:
                return k == 0 ? Lanes.One / *a : -*series[slot] * Convolve(a, series[slot], 1, k);
            case Kind.Function when k == 0:
                return ladders.ValueOf(slot, *a) ?? ValueOf(instruction.Function, *a);
            case Kind.Function:
                for (var j = 1; j <= k; j++)
                {
                    sum = Fma(a[j] * j, b[k - j], sum);
                }

                return sum * (instruction.Factor / k);
            case Kind.Ramp:
                return Fma(ramps[slot].Slope, a[k], ramps[slot].Bend * Convolve(a, a, 0, k)) + (k == 0 ? ramps[slot].Constant : default);
            case Kind.RampSlope:
                return (2 * ramps[slot].Bend * a[k]) + (k == 0 ? ramps[slot].Slope : default);
            default:
                foreach (var (operand, coefficient) in instruction.Terms)
                {
                    sum += Unless(coefficients[coefficient].Middle, coefficients[coefficient].Middle * series[operand][k]);
                }

                return k == 0 && instruction.Constant >= 0 ? sum + coefficients[instruction.Constant].Middle : sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Expand(int degree, int[] slots)
    {
        foreach (var slot in slots)
        {
            var instruction = code[slot];
            var (a, b) = (instruction.A, instruction.B);
            var result = series[slot];
            if (degree + ladders.Rung(slot) > basis.Degree)
            {
                continue;
            }

            Clear(result, degree);
            switch (instruction.Kind)
            {
                case Kind.Product:
                    AddProduct(a, b, degree, result);
                    break;
                case Kind.Reciprocal:
                    Clear(work, degree);
                    for (var j = 1; j <= degree; j++)
                    {
                        Add(BlockOf(a, j), BlockOf(slot, degree - j), 1, work);
                    }

                    Add(BlockOf(slot, 0), new(work, degree, LengthOf(slot)), -1, result);
                    break;
                case Kind.Function or Kind.Ramp:
                    for (var j = 1; j <= degree; j++)
                    {
                        Add(BlockOf(a, j), BlockOf(b, degree - j), instruction.Factor * j / degree, result);
                    }

                    break;
                case Kind.RampSlope:
                    AddScaled(series[a], 2 * ramps[slot].Bend, degree, result);
                    break;
                default:
                    foreach (var (operand, coefficient) in instruction.Terms)
                    {
                        AddScaled(series[operand], coefficients[coefficient].Middle, degree, result);
                    }

                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindChange(Instruction instruction, int slot, int degree)
    {
        var (a, b) = (instruction.A, instruction.B);
        var change = changes[slot];
        Clear(change, degree);
        switch (instruction.Kind)
        {
            case Kind.Product:
                AddChange(a, b, a == b ? 2 : 1, degree, change);
                AddChange(b, a, a == b ? 0 : 1, degree, change);
                break;
            case Kind.Reciprocal:
                Clear(work, degree);
                AddChange(a, slot, 1, degree, work);
                Add(BlockOf(slot, 0), new(work, degree, basis.Length), -1, change);
                break;
            case Kind.Function or Kind.Ramp:
                AddChange(a, b, instruction.Factor, degree, change);
                break;
            case Kind.RampSlope:
                AddScaled(changes[a], 2 * ramps[slot].Bend, degree, change);
                break;
            default:
                foreach (var (operand, coefficient) in instruction.Terms)
                {
                    AddScaled(changes[operand], coefficients[coefficient].Middle, degree, change);
                }

                break;
        }
    }

    private void AddChange(int changed, int factor, double weight, int degree, Lanes* target)
    {
        if (changes[changed] != null && weight != 0)
        {
            Add(BlockOf(factor, 0), new(changes[changed], degree, basis.Length), weight, target);
        }
    }

    private void AddProduct(int a, int b, int degree, Lanes* target)
    {
        for (var j = 0; j <= (a == b ? degree / 2 : degree); j++)
        {
            Add(BlockOf(a, j), BlockOf(b, degree - j), a == b && 2 * j < degree ? 2 : 1, target);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(DegreeBlock a, DegreeBlock b, double weight, Lanes* target) =>
        BlockProduct.Add(basis, a, b, weight, target, basis.Lengths[a.Degree + b.Degree]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LengthOf(int slot) => code[slot].IsSteady ? 1 : basis.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DegreeBlock BlockOf(int slot, int degree) => new(series[slot], degree, LengthOf(slot));

    private void Clear(Lanes* target, int degree) =>
        Zero(target + basis.Starts[degree], basis.Starts[degree + 1] - basis.Starts[degree]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddScaled(Lanes* source, Lanes weight, int degree, Lanes* target)
    {
        var keep = ~Vector512.Equals(weight, Lanes.Zero);
        for (nint at = basis.Starts[degree], end = source != null && Any(keep) ? basis.Starts[degree + 1] : at; at < end; at++)
        {
            target[at] = Fma(weight, source[at] & keep, target[at]);
        }
    }
}
