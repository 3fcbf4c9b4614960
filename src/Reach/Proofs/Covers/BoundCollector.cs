using System.Runtime.CompilerServices;
using Reach.Proofs.Polynomials;
using Reach.Steering;
using Reach.Work;

namespace Reach.Proofs.Covers;

/// <summary>Gathers one enclosure's bounds on the entries that a piece still has open.</summary>
internal sealed class BoundCollector : IWatcher
{
    private readonly Goal goal;
    private readonly Piece piece;
    private readonly Maximiser maximiser;
    private readonly bool isDiscrete;
    private readonly bool[] hasOpen;

    // NaN in the entries that are closed.
    private readonly double[] found;

    public BoundCollector(Goal goal, Piece piece, Field field, Maximiser maximiser, Lead?[] leads)
    {
        (this.goal, this.piece, this.maximiser, isDiscrete, Leads, Until) = (goal, piece, maximiser, field.Tape.IsDiscrete, leads, field.Start);
        (found, hasOpen) = (new double[goal.Entries], new bool[goal.Windows.Length]);
        for (var entry = 0; entry < found.Length; entry++)
        {
            var isOpen = !(goal.Excess(entry, piece.Uppers[entry]) <= 1);
            found[entry] = isOpen ? double.NegativeInfinity : double.NaN;
            hasOpen[entry / goal.Objectives] |= isOpen;
            Until = isOpen ? goal.Windows[entry / goal.Objectives].Hi : Until;
        }
    }

    public double Until { get; }

    private Lead?[] Leads { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Wants(Interval time) => Next(Windows.First(goal.Windows, time.Lo), time) >= 0;

    public void Take(Segment segment)
    {
        for (var w = Next(Windows.First(goal.Windows, segment.Time.Lo), segment.Time); w >= 0; w = Next(w + 1, segment.Time))
        {
            var time = Interval.Intersect(segment.Time, goal.Windows[w]);
            for (var entry = w * goal.Objectives; entry < (w + 1) * goal.Objectives; entry++)
            {
                if (found[entry] < double.PositiveInfinity)
                {
                    var bound = goal.Bound(segment, time, entry, found[entry], maximiser, ref Leads[entry]);
                    found[entry] = double.IsNaN(bound) ? double.PositiveInfinity : Math.Max(found[entry], bound);
                }
            }
        }
    }

    /// <summary>Tightens the piece in the windows that the enclosure covered whole. Returns the greatest excess of its own bounds.</summary>
    public double Close(Setback? setback)
    {
        double own = 0;
        for (var entry = 0; entry < found.Length; entry++)
        {
            if (!double.IsNaN(found[entry]))
            {
                var isCovered = found[entry] > double.NegativeInfinity && (setback is null || goal.Windows[entry / goal.Objectives].Hi < setback.Time);
                var bound = isCovered ? found[entry] : double.PositiveInfinity;
                piece.Uppers[entry] = Math.Min(piece.Uppers[entry], bound);
                own = Math.Max(own, goal.Excess(entry, bound));
            }
        }

        piece.Judge(goal);
        piece.Note(setback);
        return own;
    }

    /// <summary>
    /// The first open window from <paramref name="first"/> on that needs a segment, or −1. The steps of a flow that share
    /// more than an instant with a window cover it. A window of one instant takes every segment that holds it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Next(int first, Interval time)
    {
        for (var w = first; w < hasOpen.Length && goal.Windows[w].Lo <= time.Hi; w++)
        {
            var window = goal.Windows[w];
            var isNeeded = isDiscrete || (window.IsPoint ? time.IsPoint || (window.Lo < time.Hi && window.Lo < Until) : window.Lo < time.Hi && time.Lo < window.Hi && !time.IsPoint);
            if (hasOpen[w] && isNeeded)
            {
                return w;
            }
        }

        return -1;
    }
}
