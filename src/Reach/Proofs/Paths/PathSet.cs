using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// In each lane and for each input z, the state at the time <see cref="Time"/>(z) is <see cref="States"/>(z) + L u, where u lies in
/// the remainder and L belongs to the frame. The polynomials are constant in τ, and exact.
/// </summary>
internal sealed unsafe class PathSet
{
    private readonly int n;
    private readonly StepAlgebra algebra;
    private readonly StepBasis coarse;
    private readonly StepModel* work;
    private readonly Lanes* matrix;
    private readonly Lanes* matrixErrors;
    private readonly Lanes* rounding;
    private readonly Lanes* added;

    public PathSet(Field field, PathShape shape, StepAlgebra algebra, LaneInputs inputs, Arena arena)
    {
        (n, this.algebra, coarse) = (field.States, algebra, shape.Coarse);
        States = algebra.Make(n);
        Time = algebra.Make(1);
        Frame = new(n, arena);
        Remainder = new(n, coarse.Inputs, shape.MostGenerators, arena);
        work = algebra.Make(1);
        matrix = arena.Take<Lanes>((long)n * Remainder.Rows);
        matrixErrors = arena.Take<Lanes>(n * n);
        rounding = arena.Take<Lanes>(n);
        added = arena.Take<Lanes>(n);
        *Time->Coefficients = Vector512.Create(field.Start);
        algebra.Measure(Time);
        for (var i = 0; i < n; i++)
        {
            algebra.Load(inputs, i, States + i);
            added[i] = States[i].Error;
            States[i].Error = default;
        }

        Remainder.Widen(added);
    }

    public StepModel* States { get; }

    public StepModel* Time { get; }

    public Frame Frame { get; }

    public PolynomialRemainder Remainder { get; }

    /// <summary>Moves to the end of a step in some lanes, in all of which that step holds. The others stay as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(PathStep step, Lanes lanes)
    {
        var defect = step.Defect;
        for (var i = 0; i < n; i++)
        {
            algebra.AtEnd(defect[i], 1, work);
            rounding[i] = work->Error;
            Take(work, States + i, lanes);
        }

        Take(defect.End, Time, lanes);
        Frame.Take(defect.Frame, lanes);
        defect.Frame.Bound(defect.Frame.Into, rounding, added);
        for (var row = 0; row < n; row++)
        {
            added[row] = Up(added[row] + step.Fresh(row)) & lanes;
            for (var column = 0; column < n; column++)
            {
                SetEntry(step.Transport(row, column), row, column, lanes);
            }
        }

        Remainder.Turn(matrix, matrixErrors);
        Remainder.Widen(added);
    }

    /// <summary>In some lanes, takes the polynomial of a model that is constant in τ. What a model does not store is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(StepModel* source, StepModel* target, Lanes lanes)
    {
        var basis = algebra.Basis;
        for (var g = 0; g <= source->Degree; g++)
        {
            for (int at = basis.Starts[g], end = basis.Starts[g + 1]; at < end; at += basis.Lengths[g])
            {
                target->Coefficients[at] = Vector512.ConditionalSelect(lanes, source->Coefficients[at], target->Coefficients[at]);
            }
        }

        // A source has the basis's whole degree, or is the time without clocks, so no target has more.
        target->Degree = source->Degree;
        algebra.Measure(target);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetEntry(StepModel* entry, int row, int column, Lanes lanes)
    {
        var target = matrix + ((long)row * Remainder.Rows) + (column * coarse.Inputs.Size);
        for (var g = 0; g <= coarse.Degree; g++)
        {
            for (int at = coarse.Starts[g], end = coarse.Starts[g + 1]; at < end; at += coarse.Lengths[g])
            {
                var stays = g == 0 && row == column ? Lanes.One : default;
                *target++ = Vector512.ConditionalSelect(lanes, g <= entry->Degree ? entry->Coefficients[at] : default, stays);
            }
        }

        matrixErrors[(row * n) + column] = entry->Error & lanes;
    }
}
