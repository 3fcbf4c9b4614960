using System.Runtime.CompilerServices;
using static Reach.Intervals.Rounding;

namespace Reach.Proofs.Polynomials;

/// <summary>
/// Bounds the greatest value of a polynomial p over the points at which another, the clock c, lies in a window, by best-first
/// branch and bound. At such a point p = (p − λ c) + λ c for any λ, so a box is bounded by the first term over all of it and
/// the second over the window. Each box's bound includes the rounding of every substitution that led to it.
/// </summary>
internal sealed class SliceMaximiser
{
    /// <summary>A search stops, with the bound that it has, after this many boxes or this many coefficients in all of them.</summary>
    private const int MostBoxes = 2000, MostCoefficients = 1_000_000;

    /// <summary>It is no use bounding a polynomial much more finely than its own error.</summary>
    private const double ErrorShare = 0.1;

    /// <summary>A variable is narrowed towards an end to no less than this share at once.</summary>
    private const double NarrowestShare = 1.0 / 1024;

    private readonly PriorityQueue<Cell, double> open = new();
    private readonly Stack<Cell> spare = new();
    private Polynomial objective = new();
    private MonomialSet set = new(0, [[]]);
    private (double Objective, double Clock) norms;

    // The window, counted from the clock's offset and widened by its error.
    private Interval window;

    // The greatest bound of the parts that were cut off a box.
    private double discarded;

    /// <summary>About the greatest value that the last search met, without the polynomial's error.</summary>
    public double Value { get; private set; }

    /// <summary>About where it met that.</summary>
    public double[] Point { get; private set; } = [];

    /// <summary>An upper bound on the function that a polynomial stands above, where the time is in a window; −∞ if it never is.</summary>
    /// <param name="polynomial">The polynomial.</param>
    /// <param name="clock">Is within its error of the time, on either side, and has the same monomials.</param>
    /// <param name="time">The window.</param>
    /// <param name="aim">How tight the bound need be.</param>
    /// <param name="bytes">About the memory that the search may take.</param>
    public double Bound(Polynomial polynomial, Polynomial clock, Interval time, Aim aim, double bytes)
    {
        (objective, set) = (polynomial, polynomial.Set);
        norms = (polynomial.Norm(), clock.Norm());
        Value = discarded = double.NegativeInfinity;
        Point = Point.Length == set.Variables ? Point : new double[set.Variables];
        window = time - clock.Offset + Interval.Around(0, clock.Error);
        var size = polynomial.Error + polynomial.Offset + (4 * (norms.Objective + norms.Clock));
        if (clock.Set != set || !window.IsFinite || !double.IsFinite(size))
        {
            return double.PositiveInfinity;
        }

        var root = Take();
        polynomial.Coefficients.CopyTo(root.Objective);
        clock.Coefficients.CopyTo(root.Clock);
        root.Centres.AsSpan().Clear();
        root.Radii.AsSpan().Fill(1);
        (root.Substitutions, root.Upper) = (0, double.PositiveInfinity);
        Examine(root);
        var coefficients = (int)Math.Min(MostCoefficients, bytes / (2 * sizeof(double)));
        for (var budget = Math.Clamp(coefficients / set.Size, 32, MostBoxes); open.TryPeek(out var cell, out _); budget -= 2)
        {
            var good = Good(aim);
            if (budget <= 0 || cell.Split < 0 || cell.Upper <= Math.Max(good, discarded))
            {
                return Finish(cell.Upper);
            }

            open.Dequeue();
            if (!Narrow(cell, good))
            {
                var other = Copy(cell);
                Substitute(other, cell.Split, 0.5, 0.5);
                Substitute(cell, cell.Split, -0.5, 0.5);
                Examine(other);
            }

            Examine(cell);
        }

        return discarded;
    }

    private double Good(Aim aim)
    {
        var level = Value + objective.Error;
        var slack = aim.Slack + (ErrorShare * objective.Error) + (aim.Share * Math.Abs(level - aim.Origin));
        return double.IsFinite(level + slack) ? Math.Max(aim.Enough, level + slack) : aim.Enough;
    }

    private double Finish(double upper)
    {
        while (open.TryDequeue(out var cell, out _))
        {
            spare.Push(cell);
        }

        return Math.Max(upper, discarded);
    }

    private Cell Take() =>
        spare.TryPop(out var cell) && cell.Objective.Length == set.Size && cell.Radii.Length == set.Variables ? cell : new(set);

    private Cell Copy(Cell cell)
    {
        var copy = Take();
        cell.Objective.CopyTo(copy.Objective, 0);
        cell.Clock.CopyTo(copy.Clock, 0);
        cell.Centres.CopyTo(copy.Centres, 0);
        cell.Radii.CopyTo(copy.Radii, 0);
        (copy.Substitutions, copy.Upper) = (cell.Substitutions, cell.Upper);
        return copy;
    }

    private void Substitute(Cell cell, int variable, double centre, double radius)
    {
        Polynomial.Substitute(cell.Objective, set.Edges[variable], centre, radius);
        Polynomial.Substitute(cell.Clock, set.Edges[variable], centre, radius);
        cell.Centres[variable] += centre * cell.Radii[variable];
        cell.Radii[variable] *= radius;
        cell.Substitutions++;
    }

    /// <summary>
    /// Cuts off the parts of a box that its own bound shows to be no better than <paramref name="good"/>. That bound takes each
    /// linear term at its best end, so a point that is a distance from that end is lower by the distance times the slope.
    /// </summary>
    private bool Narrow(Cell cell, double good)
    {
        Span<double> slopes = stackalloc double[set.Variables];
        for (var v = 0; v < set.Variables; v++)
        {
            slopes[v] = cell.Lagrangian(set.Linear[v]);
        }

        var hasNarrowed = false;
        for (var v = 0; v < set.Variables; v++)
        {
            var radius = 1.0;
            while (radius > NarrowestShare && AddUp(cell.OwnUpper, -radius * Math.Abs(slopes[v])) <= good)
            {
                radius /= 2;
            }

            if (radius < 1)
            {
                discarded = Math.Max(discarded, AddUp(cell.OwnUpper, -MultiplyDown(2 * radius, Math.Abs(slopes[v]))));
                Substitute(cell, v, Math.CopySign(1 - radius, slopes[v]), radius);
                hasNarrowed = true;
            }
        }

        return hasNarrowed;
    }

    /// <summary>Bounds a box, and queues it unless its clock misses the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Examine(Cell cell)
    {
        cell.Multiplier = Multiplier(cell);
        var (isEven, clock) = (set.IsEven, cell.Clock);
        double rise = 0, size = 0, clockRise = 0, clockFall = 0;
        for (var i = 1; i < clock.Length; i++)
        {
            var term = cell.Lagrangian(i);
            size += Math.Abs(term);
            rise += isEven[i] ? double.MaxNative(term, 0) : Math.Abs(term);
            clockRise += isEven[i] ? double.MaxNative(clock[i], 0) : Math.Abs(clock[i]);
            clockFall += isEven[i] ? double.MaxNative(-clock[i], 0) : Math.Abs(clock[i]);
        }

        var times = Interval.Between(-clockFall, clockRise) + clock[0] + Interval.Around(0, RoundingOf(cell, norms.Clock));
        if (!times.Overlaps(window))
        {
            spare.Push(cell);
            return;
        }

        var rounding = RoundingOf(cell, norms.Objective) + (Math.Abs(cell.Multiplier) * RoundingOf(cell, norms.Clock));
        var ofClock = (Interval.Intersect(times, window) * cell.Multiplier).Hi;
        var upper = AddUp(AddUp(AddUp(cell.Lagrangian(0), ofClock), rise), AddUp(objective.Error, 1.01 * rounding));
        cell.OwnUpper = double.IsNaN(upper) ? double.PositiveInfinity : AddUp(objective.Offset, upper);
        cell.Upper = Math.Min(cell.Upper, cell.OwnUpper);
        var (loss, price) = cell.Multiplier == 0 ? Overshoot(cell, clockRise, clockFall) : default;
        cell.Split = MostCurved(cell, price);
        Estimate(cell, size + loss);
        open.Enqueue(cell, -cell.Upper);
    }

    /// <summary>
    /// What substitutions lost, and what a sum over the coefficients does. Each term of that is rounded twice as it is
    /// formed, and once for each addition. No substitution raises a norm.
    /// </summary>
    private double RoundingOf(Cell cell, double norm) =>
        (cell.Substitutions * objective.SubstitutionError(norm)) + ((set.Size + 2) * 1.01 * Unit * norm) + 1e-290;

    /// <summary>The multiplier that is best for the linear terms: 0, or one that makes a variable's slope vanish.</summary>
    private double Multiplier(Cell cell)
    {
        var (best, least) = (0.0, double.PositiveInfinity);
        for (var v = -1; v < set.Variables; v++)
        {
            var multiplier = v < 0 ? 0 : cell.Objective[set.Linear[v]] / cell.Clock[set.Linear[v]];
            var bound = multiplier * ((multiplier > 0 ? window.Hi : window.Lo) - cell.Clock[0]);
            foreach (var index in set.Linear)
            {
                bound += Math.Abs(cell.Objective[index] - (multiplier * cell.Clock[index]));
            }

            // The clock's own curvature is paid for in proportion to the multiplier.
            bound += Math.Abs(multiplier) * Math.Max(0, Shortfall(cell));

            // A product with the clock that overflowed could take a box's bound down to −∞.
            var isInRange = double.IsFinite(bound) && double.IsFinite(4 * multiplier * norms.Clock);
            (best, least) = bound < least && isInRange ? (multiplier, bound) : (best, least);
        }

        return best;
    }

    /// <summary>By how much the clock's linear terms miss the window. It is not positive where they reach it.</summary>
    private double Shortfall(Cell cell)
    {
        var distance = Math.Abs(window.Clamp(cell.Clock[0]) - cell.Clock[0]);
        foreach (var index in set.Linear)
        {
            distance -= Math.Abs(cell.Clock[index]);
        }

        return distance;
    }

    /// <summary>
    /// With no multiplier, a bound ignores that the clock's curved terms may carry the best vertex out of the window. This is about
    /// what the polynomial would lose on the way back, in all and for each unit of time. It only steers.
    /// </summary>
    private (double Loss, double Price) Overshoot(Cell cell, double clockRise, double clockFall)
    {
        double time = cell.Clock[0], loss = 0;
        foreach (var index in set.Linear)
        {
            time += Math.CopySign(1, cell.Objective[index]) * cell.Clock[index];
            loss += 2 * Math.Abs(cell.Objective[index]);
            clockRise -= Math.Abs(cell.Clock[index]);
            clockFall -= Math.Abs(cell.Clock[index]);
        }

        time = window.Clamp(time);
        var distance = Math.Max(time + clockRise - window.Hi, window.Lo - time + clockFall);
        foreach (var index in set.Linear)
        {
            var canReturn = 2 * Math.Abs(cell.Clock[index]) > distance;
            loss = canReturn ? double.MinNumber(loss, distance * Math.Abs(cell.Objective[index] / cell.Clock[index])) : loss;
        }

        return distance > 0 && double.IsFinite(loss / distance) ? (loss, loss / distance) : default;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MostCurved(Cell cell, double price)
    {
        // Where it is in doubt whether the box meets the window at all, that is what a split must settle.
        var isInDoubt = Shortfall(cell) > 0;
        var (best, most) = (-1, 0.0);
        for (var v = 0; v < set.Variables; v++)
        {
            double weight = 0;
            foreach (var (index, parent, exponent) in set.Edges[v])
            {
                var ofClock = Math.Abs(cell.Clock[index]);
                weight += parent == 0 ? 0 : exponent * (isInDoubt ? ofClock : Math.Abs(cell.Lagrangian(index)) + (price * ofClock));
            }

            (best, most) = weight > most ? (v, weight) : (best, most);
        }

        return best;
    }

    /// <summary>Takes the best point of the linear terms for one that is nearly attained, less all that the others could cost.</summary>
    private void Estimate(Cell cell, double size)
    {
        var multiplier = cell.Multiplier;
        var time = multiplier == 0 ? 0 : multiplier > 0 ? window.Hi : window.Lo;
        var (linear, free, left) = (0.0, -1, time - cell.Clock[0]);
        Span<double> point = stackalloc double[set.Variables];
        for (var v = 0; v < set.Variables; v++)
        {
            var index = set.Linear[v];
            free = multiplier != 0 && multiplier == cell.Objective[index] / cell.Clock[index] ? v : free;
            point[v] = v == free ? 0 : Math.CopySign(1, cell.Lagrangian(index));
            linear += Math.Abs(cell.Lagrangian(index));
            left -= point[v] * cell.Clock[index];
        }

        var value = objective.Offset + cell.Lagrangian(0) + (multiplier * time) + linear - (size - linear);
        if (value > Value && Shortfall(cell) <= 0)
        {
            Value = value;
            for (var v = 0; v < set.Variables; v++)
            {
                Point[v] = cell.Centres[v] + (cell.Radii[v] * (v == free ? Math.Clamp(left / cell.Clock[set.Linear[v]], -1, 1) : point[v]));
            }
        }
    }

    /// <summary>A box of the search, with both polynomials in its own coordinates.</summary>
    private sealed class Cell(MonomialSet set)
    {
        public double[] Objective { get; } = new double[set.Size];

        public double[] Clock { get; } = new double[set.Size];

        public double[] Centres { get; } = new double[set.Variables];

        public double[] Radii { get; } = new double[set.Variables];

        public int Substitutions { get; set; }

        public double Multiplier { get; set; }

        /// <summary>The bound from this box's own multiplier.</summary>
        public double OwnUpper { get; set; }

        /// <summary>The least of that and the bounds of the boxes that it was cut from.</summary>
        public double Upper { get; set; }

        /// <summary>The variable to split, or −1 where no curved term is left that a split would shrink.</summary>
        public int Split { get; set; }

        /// <summary>A coefficient of p − λ c, to nearest.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Lagrangian(int index) => Objective[index] - (Multiplier * Clock[index]);
    }
}
