using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Paths;
using Reach.Proofs.Programs;
using Reach.Proofs.StepModels;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Steering.Paths;

/// <summary>
/// Guesses a step's paths by collocation: Newton's method for each piece's centre, and then one linear system for each degree
/// in z. With clocks, it lengthens the step for the inputs that lag along the flow, and shortens it for those that lead.
/// </summary>
internal sealed unsafe class PathGuess
{
    private const int MostIterations = 8;

    /// <summary>
    /// Newton's method about squares its error, so it stops after a change below this share of a state's scale and motion.
    /// </summary>
    private const double Converged = 1e-6;

    /// <summary>The linear terms of a clock's rate may be up to this share of its constant, and all terms together the next.</summary>
    private const double LinearSkew = 0.2, TotalSkew = 0.4;

    private readonly TaylorProgram program;
    private readonly StepBasis basis;
    private readonly int n;
    private readonly bool isSkewed;
    private readonly PathSet set;
    private readonly BranchFit branches;
    private readonly Collocation collocation;
    private readonly Bounds* box;
    private readonly Lanes* scales;
    private readonly Lanes* peaks;

    // H, the rate of the time in τ, and each state's forcing.
    private readonly Lanes* rate;
    private readonly Lanes* forcing;

    // The share of each input's lag that a step makes up, and the size of H's terms so far.
    private Lanes catchUp;
    private Lanes skew;

    /// <param name="field">The field.</param>
    /// <param name="shape">The polynomials.</param>
    /// <param name="enclosure">Gives the set that a step starts from.</param>
    /// <param name="scales">The size of each state's spread, which the caller keeps up to date.</param>
    /// <param name="peaks">The size of each state's motion over the horizon.</param>
    /// <param name="arena">The memory.</param>
    public PathGuess(PathField field, PathShape shape, PathEnclosure enclosure, Lanes* scales, Lanes* peaks, Arena arena)
    {
        (program, basis, n, isSkewed, set) = (field.Program, shape.Fine, field.Field.States, shape.IsSkewed, enclosure.Set);
        this.scales = scales;
        this.peaks = peaks;
        Proposal = new(field, shape, arena);
        branches = new(field, enclosure.Inputs.Pieces, arena);
        Series = new(field, basis, enclosure.Inputs, Proposal, branches.Coefficients, arena);
        collocation = new(n, [.. basis.Lengths.Select((length, g) => (length, basis.CountOf(g) + 1))], arena);
        Frames = new(program, arena);
        box = arena.Take<Bounds>(n);
        rate = arena.Take<Lanes>(basis.Size);
        forcing = arena.Take<Lanes>(basis.Size);
    }

    public PathProposal Proposal { get; }

    public SlotSeries Series { get; }

    public FrameChooser Frames { get; }

    /// <summary>Half of the centre's step.</summary>
    public Lanes Rate => *rate;

    /// <summary>Finds each piece's centre over a step to an end. Returns the lanes in which Newton's method converged.</summary>
    /// <param name="end">The end.</param>
    /// <param name="restarts">The lanes in which the last centre is no use as a first guess.</param>
    /// <param name="lanes">The lanes that matter.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes SolveCentre(Lanes end, Lanes restarts, Lanes lanes)
    {
        var start = *set.Time->Coefficients;
        (*Proposal.End, *rate) = (end, (end - start) * 0.5);
        if (Series.TimeSlot >= 0)
        {
            (Series[Series.TimeSlot][0], Series[Series.TimeSlot][1]) = (start + *rate, *rate);
        }

        for (var i = 0; i < n; i++)
        {
            var state = *set.States[i].Coefficients;
            box[i] = new(state, state);
            for (var k = 0; k < basis.Length; k++)
            {
                Series[i][k] = Vector512.ConditionalSelect(restarts, k == 0 ? state : default, Series[i][k]);
            }
        }

        branches.Over(box, new(start, end), lanes);
        Lanes converged = default;
        for (var iteration = 0; iteration < MostIterations && Any(Vector512.AndNot(lanes, converged)); iteration++)
        {
            ExpandCentre(lanes);
            var change = Iterate();
            converged = Vector512.LessThan(change, Vector512.Create(Converged));
            lanes &= IsFinite(change);
        }

        ExpandCentre(lanes);
        return converged;
    }

    /// <summary>About the ratio of each term of the centre's series in τ to the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes CentreRatio()
    {
        Lanes last = default;
        for (var i = 0; i < n; i++)
        {
            var run = Series[i];
            last = Vector512.Max(last, (Vector512.Abs(run[basis.Length - 1]) + (Vector512.Abs(run[basis.Length - 2]) * 0.25)) / SizeOf(i));
        }

        return Vector512.Exp(Vector512.Log(last) / (basis.Length - 1));
    }

    /// <summary>Finds the terms of a degree in z, after those of all lower degrees.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveDegree(int degree)
    {
        var (first, length, count) = (basis.Starts[degree], basis.Lengths[degree], basis.CountOf(degree));
        for (var i = 0; i < n; i++)
        {
            Zero(Series[i] + first, count * length);
        }

        Series.Expand(degree);
        Begin(length, count + 1);
        for (var i = 0; i < n; i++)
        {
            SetRightSides(i, degree);
        }

        collocation.Solve(scales, Proposal.Frame.Into, Frames.Decays);
        if (isSkewed)
        {
            SetClock(degree);
        }

        for (var entry = 0; entry < n * length; entry++)
        {
            var (i, k) = Math.DivRem(entry, length);
            Lanes* solution = collocation.Solution(i, k), path = Series[i] + first + k;
            for (var monomial = 0; monomial < count; monomial++)
            {
                // Terms that have died away are set to 0, since products of them would be slow subnormal numbers.
                var term = Fma(rate[first + (monomial * length)], solution[count], solution[monomial]);
                path[monomial * length] = Vector512.AndNot(term, Vector512.LessThan(Vector512.Abs(term), scales[i] * 1e-30));
            }
        }

        if (degree < basis.Degree)
        {
            Series.Correct(degree);
        }
    }

    private void ExpandCentre(Lanes lanes)
    {
        Series.ExpandCentre();
        Frames.Choose(Series, *rate, lanes, Proposal.Frame);
    }

    private Lanes SizeOf(int state) => scales[state] + Vector512.Abs(Series[state][1]) + Vector512.Abs(Series[state][2]);

    private void Begin(int length, int columns)
    {
        collocation.Begin(length, columns);
        foreach (var (row, column, slot) in program.Jacobian)
        {
            collocation.SetEntry(row, column, Series[slot], *rate);
        }
    }

    /// <summary>Takes one step of Newton's method, and returns its size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Iterate()
    {
        var length = basis.Length;
        Begin(length, 1);
        for (var i = 0; i < n; i++)
        {
            Lanes* path = Series[i], f = Series[program.Rates[i]];
            Lanes start = default;
            for (var k = length - 1; k >= 0; k--)
            {
                *collocation.Forcing(i, k) = (*rate * f[k]) - (k + 1 < length ? path[k + 1] * (k + 1) : default);
                start = path[k] - start;
            }

            *collocation.Start(i) = *set.States[i].Coefficients - start;
        }

        collocation.Solve(scales, Proposal.Frame.Into, Frames.Decays);
        Lanes largest = default;
        for (var i = 0; i < n; i++)
        {
            Lanes change = default;
            for (var k = 0; k < length; k++)
            {
                Series[i][k] += *collocation.Solution(i, k);
                change += Vector512.Abs(*collocation.Solution(i, k));
            }

            largest = Vector512.Max(largest, change / (SizeOf(i) + (Vector512.Abs(*Series[i]) * 1e-6)));
        }

        return largest;
    }

    /// <summary>One right side for each monomial, and last the one whose solution is what a unit change in H does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetRightSides(int state, int degree)
    {
        var (first, length, count) = (basis.Starts[degree], basis.Lengths[degree], basis.CountOf(degree));
        var f = Series[program.Rates[state]];
        Zero(forcing + first, count * length);
        for (var g = 0; g < (isSkewed ? degree : 1); g++)
        {
            BlockProduct.Add(basis, new(rate, g, 1), new(f, degree - g, basis.Length), 1, forcing, length);
        }

        for (var k = 0; k < length; k++)
        {
            var sides = collocation.Forcing(state, k);
            sides[count] = f[k];
            for (var monomial = 0; monomial < count; monomial++)
            {
                sides[monomial] = forcing[first + (monomial * length) + k];
            }
        }

        for (var monomial = 0; monomial < count; monomial++)
        {
            collocation.Start(state)[monomial] = set.States[state].Coefficients[first + (monomial * length)];
        }
    }

    /// <summary>Chooses H's terms of a degree so that the paths' terms end across the flow, as far as H may vary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetClock(int degree)
    {
        var (first, length, count) = (basis.Starts[degree], basis.Lengths[degree], basis.CountOf(degree));
        Zero(rate + first, count * length);
        Lanes norm = Vector512.Create(Tiny), total = norm;
        for (var i = 0; i < n; i++)
        {
            var direction = EndOf(i, count, length) / (peaks[i] * peaks[i]);
            norm = Fma(direction, EndOf(i, count, length), norm);
            for (var monomial = 0; monomial < count; monomial++)
            {
                rate[first + (monomial * length)] -= direction * EndOf(i, monomial, length);
            }
        }

        for (var monomial = 0; monomial < count; monomial++)
        {
            total += Vector512.Abs(rate[first + (monomial * length)]) / norm;
        }

        if (degree == 1)
        {
            // Where the set is wider across the flow than along it, a clock has little to gain.
            var along = total * Vector512.Sqrt(norm);
            var across = Across(norm);
            var gain = along * along / Fma(along, along, across * across);
            catchUp = gain * Vector512.Min(Lanes.One, LinearSkew * *rate / total);
            skew = default;
        }

        var share = Vector512.Min(catchUp, ((TotalSkew * *rate) - skew) / (2 * total));
        skew = Fma(share, total, skew);
        for (var at = first; at < first + (count * length); at += length)
        {
            rate[at] *= share / norm;
            Proposal.End[at] = Fma(rate[at], Vector512.Create(2.0), set.Time->Coefficients[at]);
        }
    }

    /// <summary>The width that the linear terms would have at the step's end if the clock made up all their lag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Across(Lanes norm)
    {
        var (length, count) = (basis.Lengths[1], basis.CountOf(1));
        Lanes width = default;
        for (var monomial = 0; monomial < count; monomial++)
        {
            Lanes square = default, lag = rate[basis.Starts[1] + (monomial * length)] / norm;
            for (var i = 0; i < n; i++)
            {
                var left = Fma(lag, EndOf(i, count, length), EndOf(i, monomial, length)) / peaks[i];
                square = Fma(left, left, square);
            }

            width += Vector512.Sqrt(square);
        }

        return width;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes EndOf(int state, int column, int length)
    {
        Lanes sum = default;
        for (var k = 0; k < length; k++)
        {
            sum += collocation.Solution(state, k)[column];
        }

        return sum;
    }
}
