using Reach.Proofs;
using Reach.Proofs.Linear;
using Reach.Work;

namespace Reach.Steering.Linear;

/// <summary>How a linear flow ended.</summary>
internal enum LinearEnding
{
    Arrived,

    /// <summary>It needed more members in its basis than it was allowed.</summary>
    Cramped,

    Failed,
}

/// <summary>
/// Steps a linear enclosure over the horizon. It ends each series where its defect is small enough, widens the basis where
/// it leaks most, doubles the digits where rounding matters, and takes long guessed steps once the fast modes have died out.
/// </summary>
internal sealed class LinearFlow(Forecast forecast, CentreMatrix matrix, ErrorNorm norm, ErrorBudget budget, double bytes) : IStepChooser
{
    /// <summary>A Taylor step times the matrix's speed. Longer steps take fewer orders in all, but their terms cancel.</summary>
    private const double Stride = 3;

    private const int FewestSteps = 8, MostOrder = 32;

    /// <summary>A series aims at this share of the budget where orders are cheap, and at the next where each has a basis.</summary>
    private const double TimeShare = 0.01, WideTimeShare = 0.1;

    /// <summary>The aim of the last Taylor steps before a guess.</summary>
    private const double CalmShare = 1e-6;

    /// <summary>A step passes with this share of the budget spent in time.</summary>
    private const double PassingShare = 0.3;

    /// <summary>Doubles round by about this share of the states' norm, so no step is refused for less.</summary>
    private const double NoiseShare = 1e-15;

    /// <summary>No series aims under this share of that noise, even with twice the digits.</summary>
    private const double FineShare = 1e-6;

    /// <summary>A defect that two more orders have left above this share of itself comes from a kink in the forcing.</summary>
    private const double StuckShare = 0.999;

    /// <summary>The basis is widened until this share of the budget leaks, so that it need not be widened in every step.</summary>
    private const double LeakShare = 0.3;

    /// <summary>A step under this share of the horizon is taken whatever its defect.</summary>
    private const double ShortestShare = 1e-15;

    /// <summary>A flow fails after this many refused steps, besides those at the schedule's switches.</summary>
    private const int MostRefusals = 20_000;

    /// <summary>A Taylor series takes about this many applications of the map for each unit of time times speed.</summary>
    private const double TaylorRounds = 2.5;

    /// <summary>A guessed step is taken to cost this many applications before one was tried, and must be this many times cheaper.</summary>
    private const double FirstGuessRounds = 100, GuessAdvantage = 1.5;

    /// <summary>About the bytes of a term in a multiplier, and of a monomial in a projection.</summary>
    private const double TermBytes = 64, MonomialBytes = 200;

    private LinearEnclosure? enclosure;
    private StiffGuess? stiff;
    private bool isGuessing;
    private bool isCalming;
    private bool mustPass;
    private bool isFull;
    private double allowed;
    private (double Last, double Earlier) inTimes;
    private Defect defect;

    /// <summary>The most members of the basis.</summary>
    public int MostMembers { get; init; } = int.MaxValue;

    /// <summary>Whether to stop where the basis is full, and not to go on with a larger error.</summary>
    public bool StopsWhenCramped { get; init; }

    public bool MayPin { get; init; } = true;

    /// <summary>The memory for all the inputs and states that summits name.</summary>
    public double NamingBytes { get; init; } = double.MaxValue;

    public bool WantsFine { get; private set; }

    /// <summary>The guessed steps that the last run took.</summary>
    public int GuessedSteps { get; private set; }

    private double Noise => NoiseShare * budget.Size;

    public LinearEnding Run(IWatcher watcher, Deadline deadline)
    {
        var mostMembers = (int)Math.Min(MostMembers, bytes / BytesPerMember());
        if (mostMembers < 1)
        {
            return LinearEnding.Failed;
        }

        using var own = new LinearEnclosure(norm, MayPin, watcher, NamingBytes, deadline);
        using var guesses = new StiffGuess(matrix, norm, bytes / 4);
        (enclosure, stiff) = (own, guesses);
        var (duration, speed) = (watcher.Until - own.Time, matrix.Speed());
        var longest = Math.Min(Stride / speed, duration / FewestSteps);
        var pace = new GuessPace(own.Time, GuessAdvantage * FirstGuessRounds / (TaylorRounds * speed));
        var (h, steps, refusals) = (longest, 0L, 0L);
        while (own.Time < watcher.Until)
        {
            deadline.Check();
            var (time, stop) = (own.Time, forecast.NextStop(own.Time, watcher.Until));
            var guessed = pace.Length(time, stop);
            isGuessing = guessed > 0;
            isCalming = pace.IsNear(time, stop);
            var length = isGuessing ? guessed : h;
            var end = stop - time <= 1.001 * length ? stop : Math.Max(time + length, Math.BitIncrement(time));
            allowed = budget.For((time, end), steps, own.Error);
            mustPass = end - time <= ShortestShare * duration || end == Math.BitIncrement(time);
            var wasFine = WantsFine;
            if (own.TryStep(end, this, deadline))
            {
                steps++;
                GuessedSteps += isGuessing ? 1 : 0;
                h = Math.Min(longest, 2 * h);
                pace.Passed(isGuessing ? end - time : 0, GuessCost() / (TaylorRounds * speed));
            }
            else if (mustPass || ++refusals > MostRefusals + (100L * forecast.Switches.Length))
            {
                return LinearEnding.Failed;
            }
            else if (IsLeaking && !IsCoarse)
            {
                isFull = !Widen(mostMembers, deadline);
                if (isFull && StopsWhenCramped)
                {
                    return LinearEnding.Cramped;
                }
            }
            else if (isGuessing)
            {
                pace.Refused(time, end - time, stiff.Solver is null ? double.PositiveInfinity : GuessCost() / (TaylorRounds * speed));
            }
            else if (wasFine == WantsFine)
            {
                h = (end - time) / 2;
            }
        }

        return LinearEnding.Arrived;
    }

    public Block[]? Guess(Interval span, Deadline deadline) =>
        isGuessing ? stiff!.Make(enclosure!, span.Width, Math.Max(PassingShare * allowed, Noise), deadline) : null;

    public bool WantsOrder(int order, double inTime)
    {
        var isStuck = order >= 2 && inTime <= inTimes.Earlier && inTime > StuckShare * inTimes.Earlier && inTime <= inTimes.Last;
        inTimes = (inTime, inTimes.Last);
        var share = isCalming ? CalmShare : enclosure!.Map.IsConstant ? TimeShare : WideTimeShare;
        var aim = Math.Max(share * allowed, FineShare * Noise);
        return order < MostOrder && inTime > aim && !isStuck;
    }

    public bool Accepts(Defect found)
    {
        defect = found;
        if (!isGuessing && !mustPass && !WantsFine && enclosure!.Map.IsConstant && defect.Rounding > allowed)
        {
            WantsFine = true;
            return false;
        }

        return mustPass || !(IsCoarse || IsLeaking);
    }

    private bool IsCoarse => !(defect.InTime <= Math.Max(PassingShare * allowed, Noise) + (isGuessing ? defect.Rounding : 0));

    private bool IsLeaking => !isFull && defect.Leak > Math.Max(allowed, Noise) + defect.Rounding;

    /// <summary>What the last guess cost, in applications of the map, with the advantage that it must have.</summary>
    private double GuessCost()
    {
        if (stiff!.Solver is not { } solver)
        {
            return GuessAdvantage * FirstGuessRounds;
        }

        // Besides the map, a round solves once and passes over the state four times.
        var besides = (solver.Entries + (4.0 * matrix.States)) * enclosure!.State.Width;
        return GuessAdvantage * (stiff.Rounds + StiffGuess.MostOrder) * (1 + (besides / enclosure.Map.Work));
    }

    /// <summary>Each order has a block, and a second for low parts or for a guess. Widening holds two enclosures for a moment.</summary>
    private double BytesPerMember()
    {
        var (piece, columns) = (matrix.Piece, new Columns(matrix.Piece, MayPin));
        var rows = matrix.States + piece.Field.Sources.Length;
        var blocks = (double)sizeof(double) * Math.Max(4, columns.Stride) * rows * 2 * (MostOrder + 4);
        var terms = piece.Field.Factors.Sum(factor => Math.Min(
            Multiplier.MostTerms, factor.Aggregate(1.0, (count, variable) => count * (1 + (2 * piece.Lines[variable].Slopes.Length)))));
        return blocks + (TermBytes * terms) + (MonomialBytes * columns.Free * (MostOrder + 1));
    }

    /// <summary>Adds the terms that leak most.</summary>
    private bool Widen(int mostMembers, Deadline deadline)
    {
        var map = enclosure!.Map;
        var overflows = map.Multipliers
            .SelectMany((multiplier, factor) =>
                multiplier.Overflows.Select(term => (term.Name, Size: term.Size * map.Strain(factor, term.Member))))
            .OrderByDescending(term => term.Size).ToList();
        var left = overflows.Sum(term => term.Size);
        var enough = left * LeakShare * Math.Max(allowed, Noise) / defect.Leak;
        List<int[]> names = [];
        for (var k = 0; k < overflows.Count && left > enough && overflows[k].Size > 0; left -= overflows[k++].Size)
        {
            names.Add(overflows[k].Name);
        }

        return enclosure.Widen(names, mostMembers, deadline);
    }
}
