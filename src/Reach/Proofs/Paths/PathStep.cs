using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>A step whose defect is bounded.</summary>
internal unsafe interface IPosedStep
{
    PathDefect Defect { get; }

    /// <summary>The lanes in which it has a bound.</summary>
    Lanes Bounded { get; }

    /// <summary>Bounds the remainder at the step's start, in the step's frame.</summary>
    Lanes* Initial { get; }

    /// <summary>Encloses the Jacobian for all states within this much of their paths.</summary>
    ILinearStep Linearise(Lanes* room);
}

/// <summary>A step whose Jacobian is enclosed too.</summary>
internal unsafe interface ILinearStep
{
    PathJacobian Jacobian { get; }

    /// <summary>
    /// Checks the step, with a guess U at how it moves an error: each entry in turn, row-major, over the coarse monomials.
    /// </summary>
    ICheckedStep Check(Lanes* transition);
}

/// <summary>A step that is checked, and that an enclosure may take.</summary>
internal unsafe interface ICheckedStep
{
    /// <summary>The lanes in which it holds.</summary>
    Lanes Holds { get; }

    /// <summary>The lanes in which it would hold if the errors had had room.</summary>
    Lanes Converges { get; }

    /// <summary>Bounds each state's distance from its path, all through the step.</summary>
    Lanes* Reach { get; }

    /// <summary>The part of each coordinate's forcing that came from the remainder itself.</summary>
    DefectSize* Feedback { get; }

    /// <summary>The matrix that stands above B, row-major.</summary>
    Lanes* Majorant { get; }
}

/// <summary>
/// Proves that the trajectories stay near any proposed paths P, at a step of any length. With u = W (x − P), the mean value
/// theorem gives u' = B u + d, where d is the defect, for as long as x is within the room that B was enclosed over. Write
/// u = U u₀ + w, where u₀ is the remainder at the start and U is any polynomial matrix. Then
/// <code>w' = B w + (B U − U') u₀ + d,   w(−1) = (I − U(−1)) u₀ + the jump to the paths' start,</code>
/// and <see cref="Comparison"/> bounds w. If that keeps x strictly within its room, no state can be the first to leave it.
/// </summary>
/// <remarks>Going back to a stage voids those after it, and using a void one throws.</remarks>
internal sealed unsafe class PathStep : IPosedStep, ILinearStep, ICheckedStep
{
    private readonly int n;
    private readonly BranchFit branches;
    private readonly StepAlgebra coarse;
    private readonly Comparison comparison;
    private readonly StepModel* transition;
    private readonly StepModel* work;
    private readonly Ball* change;
    private readonly Lanes* start;
    private readonly Lanes* forcing;
    private readonly Lanes* carried;
    private Stage stage;
    private RampFit* ramps;
    private Lanes linearised;

    public PathStep(PathField field, PathShape shape, StepAlgebra fine, LaneInputs inputs, Arena arena)
    {
        n = field.Field.States;
        branches = new(field, inputs.Pieces, arena);
        coarse = new(shape.Coarse, arena);
        Defect = new(field, shape.IsSkewed, fine, inputs, branches, arena);
        Jacobian = new(field, Defect, coarse, inputs, branches, arena);
        comparison = new(n, arena);
        transition = coarse.Make(n * n);
        work = coarse.Make(n + 1);
        change = arena.Take<Ball>(n * n);
        start = arena.Take<Lanes>(n);
        forcing = arena.Take<Lanes>(n);
        carried = arena.Take<Lanes>(n);
        Initial = arena.Take<Lanes>(n);
        Reach = arena.Take<Lanes>(n);
        Feedback = arena.Take<DefectSize>(n);
    }

    private enum Stage
    {
        None,
        Posed,
        Linearised,
        Checked,
    }

    public PathDefect Defect { get; }

    public PathJacobian Jacobian { get; }

    public BranchFit Branches => branches;

    public Lanes Bounded { get; private set; }

    public Lanes Converges { get; private set; }

    public Lanes Holds { get; private set; }

    public Lanes* Initial { get; }

    public Lanes* Reach { get; }

    public DefectSize* Feedback { get; }

    public Lanes* Majorant => comparison.Matrix;

    /// <summary>Starts a step from a set: polynomials, the time at which they hold, and a remainder in its own frame.</summary>
    public IPosedStep Pose(PathProposal proposal, PathSet set, Lanes until, Lanes lanes)
    {
        Bounded = Defect.Bound(proposal, set.States, set.Time, until, lanes);
        Defect.Frame.From(set.Frame, change);
        set.Remainder.Bound(change, Initial);
        ramps = proposal.Ramps;
        stage = Stage.Posed;
        return this;
    }

    public ILinearStep Linearise(Lanes* room)
    {
        Enter(Stage.Posed, Stage.Linearised);
        linearised = Bounded & Jacobian.Enclose(room, ramps);
        Jacobian.Majorise(comparison.Matrix);
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ICheckedStep Check(Lanes* guess)
    {
        Enter(Stage.Linearised, Stage.Checked);
        for (var at = 0; at < n * n; at++)
        {
            coarse.Load(guess + ((long)at * coarse.Basis.Size), coarse.Basis.Degree, coarse.Basis.Length, transition + at);
        }

        for (var row = 0; row < n; row++)
        {
            BoundRow(row);
        }

        Converges = comparison.Bound(start, forcing, linearised);
        for (var row = 0; row < n; row++)
        {
            carried[row] = Up(carried[row] + comparison.Most[row]);
        }

        Defect.Frame.Bound(Defect.Frame.Back, carried, Reach);
        var holds = Converges;
        for (var i = 0; i < n; i++)
        {
            var room = branches.ReadsStates ? Vector512.Min(Jacobian.Room[i], Defect.Slack[i]) : Jacobian.Room[i];
            holds &= Vector512.LessThan(Reach[i], room);
        }

        Holds = holds;
        return this;
    }

    /// <summary>Ends the step that was last checked, and returns the lanes in which it holds.</summary>
    public Lanes Conclude()
    {
        Enter(Stage.Checked, Stage.None);
        return Holds;
    }

    /// <summary>Bounds a coordinate of w at the step's end.</summary>
    public Lanes Fresh(int row) => comparison.End[row];

    /// <summary>Encloses one entry of the matrix that takes the set's remainder to U(1) u₀. It is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StepModel* Transport(int row, int column)
    {
        for (var k = 0; k < n; k++)
        {
            if (!Frame.IsZero(change[(k * n) + column]))
            {
                coarse.AtEnd(transition + (row * n) + k, 1, work + 1 + k);
            }
        }

        coarse.Begin(work);
        for (var k = 0; k < n; k++)
        {
            coarse.AddScaled(work + 1 + k, change[(k * n) + column]);
        }

        coarse.End();
        return work;
    }

    private void Enter(Stage needed, Stage next)
    {
        if (stage < needed)
        {
            throw new InvalidOperationException($"A {stage} step was used as {needed}. This is a fault in Reach: please report it.");
        }

        stage = next;
    }

    /// <summary>Bounds one coordinate of w's start and forcing, and of U u₀.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BoundRow(int row)
    {
        var feedback = default(DefectSize);
        Lanes mismatch = default, moved = default;
        for (var column = 0; column < n; column++)
        {
            var entry = transition + (row * n) + column;
            var range = coarse.TightRange(entry);
            moved = Fma(Vector512.Max(range.Hi, -range.Lo), Initial[column], moved);

            var residual = Residual(row, column);
            feedback.Bound = Fma(residual.Bound, Initial[column], feedback.Bound);
            feedback.InTime = Fma(residual.InTime, Initial[column], feedback.InTime);
            feedback.AtKinks = Fma(residual.AtKinks, Initial[column], feedback.AtKinks);

            coarse.AtEnd(entry, -1, work);
            var offset = Vector512.Abs(*work->Coefficients - (row == column ? Lanes.One : default));
            mismatch = Fma(offset + work->Spread + work->Error, Initial[column], mismatch);
        }

        Feedback[row] = feedback;
        forcing[row] = Up(feedback.Bound + Defect.Sizes[row].Bound);
        start[row] = Up(mismatch + Defect.Jump[row]);
        carried[row] = moved;
    }

    /// <summary>Bounds one entry of |B U − U'|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private DefectSize Residual(int row, int column)
    {
        coarse.Differentiate(transition + (row * n) + column, work + 1);
        coarse.Begin(work);
        coarse.AddScaled(work + 1, new(-Lanes.One, default));
        for (var k = 0; k < n; k++)
        {
            if (Jacobian[row, k] != null)
            {
                coarse.AddProduct(Jacobian[row, k], transition + (k * n) + column);
            }
        }

        coarse.End();
        var polynomial = coarse.PolynomialMagnitude(work);
        return new() { Bound = polynomial + work->Error, InTime = polynomial + work->InTime, AtKinks = work->AtKinks };
    }
}
