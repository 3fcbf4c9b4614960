using System.ComponentModel;
using System.Numerics;
using System.Runtime.Intrinsics;
using Reach.Models;

namespace Reach.CompilerServices;

/// <summary>
/// The base of generated models. For generated code only: not for use, and it may change with the generator.
/// Every span has exactly its stated length, except scratch, which may be longer.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class GeneratedModel : Model, ILaneKernels<Vector512<double>>, ILaneKernels<Vector<double>>
{
    /// <summary>Checks the format version that the generator wrote, before it asks for anything in that format.</summary>
    protected GeneratedModel(int formatVersion, Func<ModelDefinition> define)
        : base(Read(formatVersion, define))
    {
    }

    /// <summary>Calls the user's own F.</summary>
    protected abstract void Original(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f);

    /// <summary>Names a table whose entries are no longer those that the generator read, or returns null.</summary>
    protected virtual string? ChangedTable() => null;

    /// <summary>Writes f.</summary>
    protected abstract void Rates(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f, Span<double> scratch);

    /// <summary>Writes f, one trajectory a lane.</summary>
    protected abstract void Rates(Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p, Span<Vector512<double>> f, Span<Vector512<double>> scratch);

    /// <summary>Writes f, one trajectory a lane.</summary>
    protected abstract void Rates(Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p, Span<Vector<double>> f, Span<Vector<double>> scratch);

    /// <summary>Writes f, and every Jacobian entry of <see cref="ModelDefinition.Slopes"/> in that order.</summary>
    protected abstract void Slopes(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f, Span<double> j, Span<double> scratch);

    /// <summary>Writes bounds on f and on the Jacobian entries.</summary>
    protected abstract void Slopes(Interval t, ReadOnlySpan<Interval> x, ReadOnlySpan<Interval> p, Span<Interval> f, Span<Interval> j, Span<Interval> scratch);

    /// <summary>Writes f and the Jacobian entries, one trajectory a lane.</summary>
    protected abstract void Slopes(Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p, Span<Vector512<double>> f, Span<Vector512<double>> j, Span<Vector512<double>> scratch);

    /// <summary>Writes f and the Jacobian entries, one trajectory a lane.</summary>
    protected abstract void Slopes(Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p, Span<Vector<double>> f, Span<Vector<double>> j, Span<Vector<double>> scratch);

    /// <summary>Writes ds = (df/dx) s from the entries j. Both are row-major, n × (n + q). The caller adds df/dp.</summary>
    protected abstract void Sensitivity(ReadOnlySpan<double> j, ReadOnlySpan<double> s, Span<double> ds);

    /// <summary>Writes ds = (df/dx) s on lanes. Both hold any number of columns of n entries, one after another.</summary>
    protected abstract void Sensitivity(ReadOnlySpan<Vector512<double>> j, ReadOnlySpan<Vector512<double>> s, Span<Vector512<double>> ds);

    /// <summary>Writes ds = (df/dx) s on lanes. Both hold any number of columns of n entries, one after another.</summary>
    protected abstract void Sensitivity(ReadOnlySpan<Vector<double>> j, ReadOnlySpan<Vector<double>> s, Span<Vector<double>> ds);

    /// <summary>Writes the values at whose zeros f has a kink or may have a narrow pulse. Integrators land on those zeros.</summary>
    protected virtual void Watch(Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p, Span<Vector512<double>> w, Span<Vector512<double>> scratch)
    {
    }

    /// <summary>Writes the values at whose zeros f has a kink or may have a narrow pulse. Integrators land on those zeros.</summary>
    protected virtual void Watch(Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p, Span<Vector<double>> w, Span<Vector<double>> scratch)
    {
    }

    internal sealed override void CallOriginal(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f) => Original(t, x, p, f);

    internal sealed override string? FindChangedTable() => ChangedTable();

    private protected sealed override void CallRates(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f, Span<double> scratch) =>
        Rates(t, x, p, f, scratch);

    private protected sealed override void CallSlopes(double t, ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> f, Span<double> j, Span<double> scratch) =>
        Slopes(t, x, p, f, j, scratch);

    private protected sealed override void CallSlopes(Interval t, ReadOnlySpan<Interval> x, ReadOnlySpan<Interval> p, Span<Interval> f, Span<Interval> j, Span<Interval> scratch) =>
        Slopes(t, x, p, f, j, scratch);

    private protected sealed override void CallSensitivity(ReadOnlySpan<double> j, ReadOnlySpan<double> s, Span<double> ds) => Sensitivity(j, s, ds);

    void ILaneKernels<Vector512<double>>.Rates(in Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p, Span<Vector512<double>> f, Span<Vector512<double>> scratch) =>
        Rates(t, x, p, f, scratch);

    void ILaneKernels<Vector512<double>>.Slopes(in Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p, Span<Vector512<double>> f, Span<Vector512<double>> j, Span<Vector512<double>> scratch) =>
        Slopes(t, x, p, f, j, scratch);

    void ILaneKernels<Vector512<double>>.Sensitivity(ReadOnlySpan<Vector512<double>> j, ReadOnlySpan<Vector512<double>> s, Span<Vector512<double>> ds) =>
        Sensitivity(j, s, ds);

    void ILaneKernels<Vector512<double>>.Watch(in Vector512<double> t, ReadOnlySpan<Vector512<double>> x, ReadOnlySpan<Vector512<double>> p, Span<Vector512<double>> w, Span<Vector512<double>> scratch) =>
        Watch(t, x, p, w, scratch);

    void ILaneKernels<Vector<double>>.Rates(in Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p, Span<Vector<double>> f, Span<Vector<double>> scratch) =>
        Rates(t, x, p, f, scratch);

    void ILaneKernels<Vector<double>>.Slopes(in Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p, Span<Vector<double>> f, Span<Vector<double>> j, Span<Vector<double>> scratch) =>
        Slopes(t, x, p, f, j, scratch);

    void ILaneKernels<Vector<double>>.Sensitivity(ReadOnlySpan<Vector<double>> j, ReadOnlySpan<Vector<double>> s, Span<Vector<double>> ds) =>
        Sensitivity(j, s, ds);

    void ILaneKernels<Vector<double>>.Watch(in Vector<double> t, ReadOnlySpan<Vector<double>> x, ReadOnlySpan<Vector<double>> p, Span<Vector<double>> w, Span<Vector<double>> scratch) =>
        Watch(t, x, p, w, scratch);

    private static ModelShape Read(int formatVersion, Func<ModelDefinition> define)
    {
        if (formatVersion != TapeFormat.Version)
        {
            throw new ReachException(
                $"This model was built by another version of Reach (model format {formatVersion}; this version reads {TapeFormat.Version}). Rebuild the project that declares it.");
        }

        var definition = define();
        var tape = Tape.Decode(definition.StateNames.Length, definition.ParameterNames.Length, definition.Nodes, definition.Constants, definition.Rates, definition.Slopes);
        return new ModelShape(
            definition.Name, [.. definition.StateNames], [.. definition.ParameterNames], tape with { IsDiscrete = definition.IsDiscrete, HasRoundingJump = definition.HasRoundingJump },
            definition.WatchCount, definition.ScratchLength);
    }
}
