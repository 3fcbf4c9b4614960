using System.Runtime.CompilerServices;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>
/// The equations D z = h f(y + z) of a <see cref="Radau"/> step, for the offsets z of its stages from its start y. With one
/// Jacobian for all stages, D's eigenvectors part Newton's correction into one complex system for each pair.
/// Every method works on whole columns: the n states, or all sensitivities.
/// </summary>
internal sealed unsafe class Collocation<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    private const int Stages = Radau.Stages;

    private readonly LaneSystem<TVector, TLanes> system;
    private readonly LaneValues<TVector, TLanes> values;
    private readonly LaneJacobian<TVector, TLanes> jacobian;
    private readonly ShiftedSolver<TVector, TLanes>[] solvers;
    private readonly nint size;

    // Square matrices, row by row. Rows 2p and 2p + 1 of toModes give the real and imaginary parts of pair p.
    private readonly TVector* derivatives;
    private readonly TVector* toModes;
    private readonly TVector* fromModes;

    // A row for each stage. It holds the rates, then the residuals, then the corrections by mode.
    private readonly TVector* work;
    private readonly TVector* weights;
    private readonly TVector* residuals;

    public Collocation(
        LaneSystem<TVector, TLanes> system, LaneValues<TVector, TLanes> values, LaneJacobian<TVector, TLanes> jacobian, Arena arena)
    {
        (this.system, this.values, this.jacobian, size) = (system, values, jacobian, system.Size);
        var envelope = Envelope.Of(system.Scenario.Model);
        solvers = Array.ConvertAll(Radau.Eigenvalues, shift => new ShiftedSolver<TVector, TLanes>(jacobian, envelope, shift, arena));
        Offsets = arena.Take<TVector>(Stages * size);
        work = arena.Take<TVector>(Stages * size);
        weights = arena.Take<TVector>(size);
        residuals = arena.Take<TVector>(Stages);
        derivatives = arena.Take<TVector>(Radau.Derivatives.Length);
        toModes = arena.Take<TVector>(Stages * Stages);
        fromModes = arena.Take<TVector>(Stages * Stages);
        for (var entry = 0; entry < Radau.Derivatives.Length; entry++)
        {
            derivatives[entry] = TLanes.All(Radau.Derivatives[entry]);
        }

        for (var entry = 0; entry < Stages * Stages; entry++)
        {
            var (mode, stage) = Math.DivRem(entry, Stages);
            var (left, right) = (Radau.Left[mode / 2][stage], Radau.Right[mode / 2][stage]);
            toModes[entry] = TLanes.All(mode % 2 == 0 ? left.Real : left.Imaginary);
            fromModes[(stage * Stages) + mode] = TLanes.All(mode % 2 == 0 ? 2 * right.Real : -2 * right.Imaginary);
        }
    }

    /// <summary>z: for each component of a lane, its six stages.</summary>
    public TVector* Offsets { get; }

    /// <summary>The weights of a row times six numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TVector Dot(TVector* row, TVector* terms, nint stride = 1)
    {
        var even = TLanes.MultiplyAdd(row[2], terms[2 * stride], TLanes.Multiply(row[0], terms[0]));
        var odd = TLanes.MultiplyAdd(row[3], terms[3 * stride], TLanes.Multiply(row[1], terms[stride]));
        return TLanes.Add(TLanes.MultiplyAdd(row[4], terms[4 * stride], even), TLanes.MultiplyAdd(row[5], terms[5 * stride], odd));
    }

    /// <summary>Takes the Jacobian at the guess of a middle stage, which is nearest to all others, and factors the systems.</summary>
    public void Prepare(TVector* times, TVector h)
    {
        const int Middle = (Stages / 2) - 1;
        Visit(Middle, system.States);
        jacobian.Evaluate(times[Middle], values.Next);
        foreach (var solver in solvers)
        {
            solver.Factor(h);
        }
    }

    /// <summary>Corrects the lanes where <paramref name="isOpen"/> is positive, and leaves the step's end in the values' Next.</summary>
    /// <returns>The size of the correction, relative to the values.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Correct(TVector* times, TVector h, TVector isOpen, int from, int to)
    {
        for (var stage = 0; stage < Stages; stage++)
        {
            Visit(stage, to);
            Evaluate(times[stage], values.Next, work + (stage * size), to);
        }

        for (nint i = from; i < to; i++)
        {
            for (nint stage = 0; stage < Stages; stage++)
            {
                var slope = Dot(derivatives + (stage * Stages), Offsets + (i * Stages));
                residuals[stage] = TLanes.Subtract(TLanes.Multiply(h, work[(stage * size) + i]), slope);
            }

            for (nint mode = 0; mode < Stages; mode++)
            {
                work[(mode * size) + i] = Dot(toModes + (mode * Stages), residuals);
            }
        }

        for (var pair = 0; pair < Radau.Pairs; pair++)
        {
            Solve(pair, from, to);
        }

        for (nint i = from; i < to; i++)
        {
            TVector total = default;
            var offsets = Offsets + (i * Stages);
            for (nint stage = 0; stage < Stages; stage++)
            {
                var change = Dot(fromModes + (stage * Stages), work + i, size);
                offsets[stage] = TLanes.IfLess(default, isOpen, TLanes.Add(offsets[stage], change), offsets[stage]);
                total = TLanes.Add(total, TLanes.Abs(change));
            }

            values.Next[i] = TLanes.Add(values.Current[i], offsets[Stages - 1]);
            work[i] = TLanes.Multiply(total, TLanes.All(1.0 / Stages));
            work[size + i] = default;
        }

        values.Weigh(weights, to);
        return Norm(from, to);
    }

    /// <summary>
    /// Estimates the step's relative error from how far its polynomial misses the equation at the start, which is no node.
    /// One of the systems shrinks that miss in each mode by as much as the mode forgets it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TVector Error(TVector t, TVector h)
    {
        Evaluate(t, values.Current, work, system.Size);
        for (nint i = 0; i < size; i++)
        {
            work[i] = TLanes.Subtract(TLanes.Multiply(h, work[i]), Dot(derivatives + (Stages * Stages), Offsets + (i * Stages)));
            work[size + i] = default;
        }

        Solve(0, 0, system.Size);
        return Norm(0, system.Size);
    }

    /// <summary>About how large a correction the rounding of the rates' terms causes. Modes that are slow do not forget it.</summary>
    public TVector Noise(TVector h, int from, int to)
    {
        for (var column = from; column < to; column += system.States)
        {
            jacobian.Rounding(values.Next + column, work + column);
        }

        new Span<TVector>(work + size, system.Size).Clear();
        Solve(0, from, to);
        return TLanes.Multiply(h, Norm(from, to));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Visit(int stage, nint to)
    {
        TVector* current = values.Current, next = values.Next, offsets = Offsets + stage;
        for (nint i = 0; i < to; i++)
        {
            next[i] = TLanes.Add(current[i], offsets[i * Stages]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Evaluate(TVector t, TVector* y, TVector* rates, int to)
    {
        if (to > system.States)
        {
            system.Evaluate(t, y, rates);
        }
        else
        {
            system.Rates(t, y, rates);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Solve(int pair, int from, int to)
    {
        var real = work + (2 * pair * size);
        for (var column = from; column < to; column += system.States)
        {
            solvers[pair].Solve(real + column, real + size + column);
        }
    }

    /// <summary>The weighted root mean square of the complex numbers in the first two rows of work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TVector Norm(int from, int to)
    {
        TVector sum = default;
        for (nint i = from; i < to; i++)
        {
            TVector real = TLanes.Multiply(work[i], weights[i]), imaginary = TLanes.Multiply(work[size + i], weights[i]);
            values.Errors[i] = TLanes.MultiplyAdd(real, real, TLanes.Multiply(imaginary, imaginary));
            sum = TLanes.Add(sum, values.Errors[i]);
        }

        return TLanes.Sqrt(TLanes.Divide(sum, TLanes.All(Math.Min(to - from, LaneValues<TVector, TLanes>.MostAveraged))));
    }
}
