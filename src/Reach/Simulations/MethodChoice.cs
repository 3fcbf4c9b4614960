using System.Runtime.CompilerServices;
using Reach.Work;

namespace Reach.Simulations;

/// <summary>
/// Measures each lane's stiffness, and moves it between the explicit and the implicit method. A lane turns implicit when its
/// fastest mode limits its step and enough steps remain, and turns back when its implicit steps stop paying for themselves.
/// </summary>
internal sealed unsafe class MethodChoice<TVector, TLanes>(
    LaneSystem<TVector, TLanes> system, LaneValues<TVector, TLanes> values, Cursor[] cursors, double tolerance, Arena arena)
    where TVector : unmanaged
    where TLanes : ILanes<TVector>
{
    /// <summary>A look costs most of a step, so explicit rounds are looked at rarely, until one finds stiffness.</summary>
    private const int FirstLook = 48, RoundsBetweenLooks = 256, RoundsBetweenStiffLooks = 16;

    /// <summary>A trajectory of fewer steps than this is not worth a look.</summary>
    private const int FewestSteps = 150;

    /// <summary>The explicit method is stable up to about this product of the step and the spectral radius.</summary>
    private const double StableReach = 6;

    /// <summary>
    /// A step that follows the fastest mode reaches about 4 times the eighth root of the tolerance. From this many times, the
    /// mode has died out and limits the step all the same: at fine tolerances it does so well before the step is unstable.
    /// </summary>
    private const double LimitedReach = 10;

    /// <summary>A lane may lose the cost of this many implicit steps before it turns back.</summary>
    private const int Patience = 10;

    /// <summary>A lane turns implicit only if this many times that loss remains, and each loss makes it wait this much longer.</summary>
    private const int Caution = 4;

    /// <summary>
    /// Mild stiffness often ends before a change of method has paid. So a lane first bears it for this many times that loss,
    /// unless it is so severe that the second many times remain.
    /// </summary>
    private const int Endurance = 3, Severity = 40;

    private readonly Account[] accounts = new Account[cursors.Length];
    private LaneJacobian<TVector, TLanes>? jacobian;
    private double cost;
    private int untilLook = FirstLook;
    private int explicitRounds;

    /// <summary>The implicit method, once a lane has needed it.</summary>
    public RadauStep<TVector, TLanes>? Implicit { get; private set; }

    /// <summary>The greatest integral of the spectral radius, over the stretches of a finished job where it limited the step.</summary>
    public double Stiffness { get; private set; }

    private LaneJacobian<TVector, TLanes> Jacobian => jacobian ??= new(system, values, arena);

    /// <summary>Chooses the method of the next round. While lanes differ, each method gets half of the time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsImplicitNext() => Implicit is not null && IsImplicitsTurn();

    public void Start(int lane) => accounts[lane] = new Account { Measured = system.Scenario.Start };

    public void Finish(int lane)
    {
        Measure(lane, accounts[lane].Radius);
        Stiffness = Math.Max(Stiffness, accounts[lane].Integral);
    }

    /// <summary>The spectral radius in one lane; 0 where it is plainly below <paramref name="least"/>.</summary>
    public double RadiusAt(int lane, double time, TVector* y, double least)
    {
        Jacobian.Evaluate(TLanes.All(Math.Min(time, Math.BitDecrement(system.Scenario.End))), y);
        return Lane(Jacobian.Total(), lane) < least ? 0 : Lane(Jacobian.Radius(), lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AfterExplicitRound()
    {
        if (--untilLook == 0)
        {
            var isLimited = Look();
            untilLook = Implicit is not null ? RoundsBetweenStiffLooks : isLimited ? FirstLook : RoundsBetweenLooks;
        }
    }

    /// <summary>The spectral radii of the Jacobians that an implicit trial has just used.</summary>
    public TVector ImplicitRadii() => Jacobian.Radius();

    /// <summary>Books the round for each lane that took part in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AfterImplicitRound(TVector accepted, TVector h, TVector radii)
    {
        Implicit!.Accept(accepted, h);
        for (var lane = 0; lane < cursors.Length; lane++)
        {
            ref var cursor = ref cursors[lane];
            ref var account = ref accounts[lane];
            if (cursor.Job < 0 || !cursor.IsImplicit)
            {
                continue;
            }

            var covered = Lane(accepted, lane) > 0 ? Lane(h, lane) * Lane(radii, lane) : 0;
            var gain = (covered / account.Reach) - cost;
            account.Integral += covered;
            (account.Measured, account.MeasuredTrials) = (cursor.Time, cursor.Trials);
            account.Gain += gain;
            account.Credit = Math.Min(account.Credit + gain, Patience * cost);
            if (account.Credit < 0)
            {
                cursor.IsImplicit = false;
                account.Wait = account.Gain > 0 ? 0 : Caution * Math.Max(account.Wait, Patience * cost);
                account.NextTry = cursor.Trials + account.Wait;
            }
        }
    }

    private static double Lane(TVector vector, int lane) => ((double*)&vector)[lane];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsImplicitsTurn()
    {
        bool hasExplicit = false, hasImplicit = false;
        foreach (ref var cursor in cursors.AsSpan())
        {
            hasExplicit |= cursor.Job >= 0 && !cursor.IsImplicit;
            hasImplicit |= cursor.Job >= 0 && cursor.IsImplicit;
        }

        var isTurn = hasImplicit && (!hasExplicit || ++explicitRounds > cost);
        explicitRounds = isTurn ? 0 : explicitRounds;
        return isTurn;
    }

    /// <summary>Measures the explicit lanes, and says whether the step of any is limited by its fastest mode.</summary>
    private bool Look()
    {
        TVector times = default;
        var isWorthIt = false;
        for (var lane = 0; lane < cursors.Length; lane++)
        {
            ref var cursor = ref cursors[lane];
            ((double*)&times)[lane] = Math.Min(cursor.Time, Math.BitDecrement(system.Scenario.End));
            isWorthIt |= cursor.Job >= 0 && !cursor.IsImplicit && cursor.Trials + StepsLeft(cursor) >= FewestSteps;
        }

        if (!isWorthIt)
        {
            return false;
        }

        Jacobian.Evaluate(times, values.Current);
        var radii = Jacobian.Radius();
        var isLimited = false;
        var leastReach = LimitedReach * Math.Pow(tolerance, 1.0 / 8);
        for (var lane = 0; lane < cursors.Length; lane++)
        {
            if (cursors[lane] is { Job: >= 0, IsImplicit: false } cursor)
            {
                var reach = cursor.Free * Lane(radii, lane);
                isLimited |= reach >= leastReach;
                Measure(lane, reach >= leastReach ? Lane(radii, lane) : 0);
                if (reach >= leastReach && cursor.Trials >= accounts[lane].NextTry && WouldPay(cursor, accounts[lane].Endured))
                {
                    TurnImplicit(lane, Math.Min(reach, StableReach));
                }
            }
        }

        return isLimited;
    }

    /// <summary>Books a lane's explicit steps since it was last measured. None of them can have covered more than is stable.</summary>
    private void Measure(int lane, double radius)
    {
        ref var cursor = ref cursors[lane];
        ref var account = ref accounts[lane];
        account.Endured = radius > 0 ? account.Endured + cursor.Trials - account.MeasuredTrials : 0;
        account.Integral += Math.Min(radius * (cursor.Time - account.Measured), StableReach * (cursor.Trials - account.MeasuredTrials));
        (account.Measured, account.MeasuredTrials, account.Radius) = (cursor.Time, cursor.Trials, radius);
    }

    private double StepsLeft(in Cursor cursor) => (system.TimeOf(cursor.Job, system.Records - 1) - cursor.Time) / cursor.Free;

    private bool WouldPay(in Cursor cursor, int endured)
    {
        var stops = system.Records - cursor.Record + system.Scenario.Switches.Length - cursor.Switch;
        var mostCost = StepsLeft(cursor) / ((Caution * Patience) + stops);
        if (cost == 0 && mostCost > StepCosts.LeastRatio)
        {
            cost = StepCosts.Ratio(system.Scenario, system.Columns);
        }

        var loss = Patience * cost;
        return cost > 0 && mostCost > cost && (endured >= Endurance * loss || StepsLeft(cursor) >= Severity * loss);
    }

    private void TurnImplicit(int lane, double reach)
    {
        Implicit ??= new(system, new(system, values, Jacobian, arena), tolerance, arena);
        Implicit.Forget(lane);
        cursors[lane].IsImplicit = true;
        ref var account = ref accounts[lane];
        (account.Reach, account.Credit, account.Gain, account.Endured) = (reach, Patience * cost, 0, 0);
    }

    /// <summary>What has been measured of a lane's job. Costs are in explicit steps.</summary>
    private struct Account
    {
        /// <summary>The integral of the spectral radius up to the time <see cref="Measured"/>.</summary>
        public double Integral;
        public double Measured;
        public int MeasuredTrials;

        /// <summary>The spectral radius at the last look, or 0 if it did not limit the step.</summary>
        public double Radius;

        /// <summary>The trials for which every look has found the step limited.</summary>
        public int Endured;

        /// <summary>The explicit step times the spectral radius, when the lane turned implicit.</summary>
        public double Reach;

        /// <summary>What the lane has saved since it turned implicit, and what it may still lose.</summary>
        public double Gain, Credit;

        /// <summary>The trials between the lane's last loss and its next try, and the trial of that try.</summary>
        public double Wait, NextTry;
    }
}
