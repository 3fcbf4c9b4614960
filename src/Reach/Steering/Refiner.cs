using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Covers;
using Reach.Proofs.Polynomials;
using Reach.Proofs.TaylorModels;
using Reach.Work;

namespace Reach.Steering;

/// <summary>
/// Encloses pieces of the input box in rounds, until each is good enough for the goal. The open and the retired pieces
/// always cover the box, and each holds proved bounds, so the greatest of them is proved whenever work stops. What a
/// round does depends only on the rounds before, and never on the number of threads.
/// </summary>
internal sealed class Refiner
{
    /// <summary>The pieces that a round refines: with no bound, few at first so that a true singularity is reached quickly; and with one.</summary>
    private const int MostUnbounded = 4, MostBounded = 128;

    /// <summary>The shares of the memory limit for one run of Taylor models, for all that run at once, and for the pieces.</summary>
    private const double RunShare = 0.25, RunsShare = 0.5, PiecesShare = 0.25;

    /// <summary>A vector operation of the Taylor models costs about this many scalar interval operations.</summary>
    private const double VectorCost = 0.1;

    private readonly Field field;
    private readonly Goal goal;
    private readonly Effort effort;
    private readonly FaceSearch faces;
    private readonly double[] retired;
    private readonly double[] uppers;
    private readonly Lead?[] leads;
    private readonly TaylorPlan plan;
    private readonly Planner planner;
    private List<Piece> open;
    private Basis? basis;
    private Piece? lost;
    private bool hasStalled;
    private long enclosed;
    private int round;

    public Refiner(Field field, Goal goal, Effort effort)
    {
        (this.field, this.goal, this.effort, faces) = (field, goal, effort, new(field, goal));
        (retired, uppers, leads) = (new double[goal.Entries], new double[goal.Entries], new Lead?[goal.Entries]);
        Array.Fill(retired, double.NegativeInfinity);
        Array.Fill(uppers, double.PositiveInfinity);
        plan = new(field);
        planner = new(plan, goal.Tolerance, RunShare * effort.MemoryLimit);
        open = [new(field.Inputs, [.. uppers], planner.FirstAccuracy)];
    }

    private Deadline Deadline => effort.Deadline(hasBound: !uppers.AsSpan().Contains(double.PositiveInfinity));

    public Refined Run()
    {
        Ending ending;
        try
        {
            ending = Refine();
        }
        catch (TimeoutException)
        {
            ending = Ending.TimeLimit;
        }

        Gather();
        lost ??= open.Where(piece => !piece.IsBounded).MaxBy(piece => (piece.Setback is not null, piece.Depth));
        return new(uppers, ending, enclosed, lost is null ? null : new(lost.Inputs, lost.Setback, ending));
    }

    private Ending Refine()
    {
        goal.Review(uppers, leads, isThorough: false, Deadline);
        EncloseByFaces(open);
        enclosed++;
        if (Review() && planner.Degree == 0)
        {
            // The search for extremes may have moved the target that the faces gave up on.
            EncloseByFaces(open);
            Review();
        }

        for (round = 1; open.Count > 0 && !goal.IsDecided && lost is null; round++)
        {
            var isBounded = open.TrueForAll(piece => piece.IsBounded);
            if (open.Count * (256 + (24.0 * field.Inputs.Length) + (8.0 * goal.Entries)) > PiecesShare * effort.MemoryLimit)
            {
                return Ending.MemoryLimit;
            }

            if (isBounded && enclosed >= effort.MostPieces)
            {
                return Ending.Stalled;
            }

            Enclose(Plan(isBounded));
            Review();
        }

        return hasStalled && !goal.IsDecided ? Ending.Stalled : Ending.Met;
    }

    /// <summary>Replaces the pieces that need it most by those to enclose next.</summary>
    private List<Piece> Plan(bool isBounded)
    {
        // A round's leads take memory for each entry of each piece.
        var most = Math.Clamp((int)(PiecesShare * effort.MemoryLimit / (16.0 * 64 * goal.Entries)), 1, MostBounded);
        List<Piece> stuck = [], chosen = isBounded
            ? [.. open.OrderByDescending(piece => piece.Excess).Take((int)Math.Clamp((effort.MostPieces - enclosed) / Upward.Count, 1, most))]
            : [.. open.Where(piece => !piece.IsBounded).OrderByDescending(piece => piece.Depth).Take(Math.Min(most, MostUnbounded + (round / 4)))];
        var fresh = planner.Refine(chosen, stuck);
        if (open.Count == 1 && stuck is [var last])
        {
            Share(1, 1, (_, own, deadline) => faces.Exhaust(last, own, deadline));
        }

        stuck.ForEach(Retire);
        (hasStalled, lost) = (hasStalled || stuck.Exists(piece => piece.Excess > 1), stuck.Find(piece => !piece.IsBounded));
        open = [.. open.Except(chosen), .. fresh];
        return lost is null ? fresh : [];
    }

    private void Enclose(List<Piece> pieces)
    {
        if (planner.Degree > 0 && pieces.Count > 0)
        {
            EncloseByTaylorModels(pieces);
        }

        EncloseByFaces(pieces.FindAll(piece => piece.Excess > 1 && (planner.Degree == 0 || MayDoBetter(piece))));
        enclosed += pieces.Count;

        static bool MayDoBetter(Piece piece) => piece.IsBounded
            ? piece.FaceExcess < Math.Min(piece.Excess, piece.TaylorExcess) / 2
            : !(piece.FaceReach < piece.Setback?.Time);
    }

    private void EncloseByFaces(List<Piece> pieces)
    {
        // Faces may spend about what the Taylor models would, and more in each round that those have not settled it.
        var (order, steps) = (planner.Order(planner.FirstAccuracy), (field.Structure.HasKinks ? 4.0 : 1) * Math.Max(field.SimulatedSteps, 8));
        var mostWork = planner.Degree == 0 ? double.PositiveInfinity
            : Math.Max(64 * faces.StepWork, VectorCost * plan.Work(planner.Degree, order) * steps * (round == 0 ? 1 : Math.Min(round, 16) / 4.0));
        Share(pieces.Count, int.MaxValue, (index, own, deadline) => faces.Run(pieces[index], own, mostWork, deadline));
    }

    private void EncloseByTaylorModels(List<Piece> pieces)
    {
        var (scales, batches) = (goal.Scales(), pieces.Chunk(Upward.Count).ToArray());
        var order = planner.Order(pieces.Min(piece => piece.Accuracy));
        basis = basis?.Degree == planner.Degree ? basis : plan.BasisOf(planner.Degree);
        Share(batches.Length, (int)Math.Clamp(RunsShare * effort.MemoryLimit / plan.Bytes(planner.Degree, order), 1, int.MaxValue), (index, own, deadline) =>
        {
            var (batch, maximiser) = (batches[index], new Maximiser());
            var collectors = Array.ConvertAll(batch, piece => new BoundCollector(goal, piece, field, maximiser, own));
            TaylorRun[] runs = [.. batch.Select((piece, lane) => new TaylorRun(piece.Inputs, collectors[lane], piece.Accuracy))];
            TaylorFlow.Run(plan, basis, order, scales, runs, deadline);
            for (var lane = 0; lane < batch.Length; lane++)
            {
                (batch[lane].TaylorExcess, batch[lane].Diagnosis) = (collectors[lane].Close(runs[lane].Setback), runs[lane].Diagnosis);
            }
        });
    }

    /// <summary>Runs jobs on all cores, and merges their leads in the jobs' order.</summary>
    private void Share(int jobs, int mostThreads, Action<int, Lead?[], Deadline> run)
    {
        var (found, deadline) = (new Lead?[jobs][], Deadline);
        Workers.For(jobs, index => run(index, found[index] = new Lead?[leads.Length], deadline), mostThreads);
        foreach (var own in found)
        {
            for (var entry = 0; entry < leads.Length; entry++)
            {
                // A lead that names an input is worth more than one that does not.
                leads[entry] = own[entry] is { } lead && (leads[entry] is not { } held || (lead.Input is not null, lead.Value).CompareTo((held.Input is not null, held.Value)) > 0) ? lead : leads[entry];
            }
        }
    }

    /// <summary>Lets the goal learn from the round, and retires the pieces that are good enough. Returns whether any is left.</summary>
    private bool Review()
    {
        Gather();
        var deadline = Deadline;
        deadline.Check();
        goal.Review(uppers, leads, isThorough: round > 1 || planner.Degree == 0 || (round == 0 && open[0].FaceExcess < 8), deadline);
        Array.Clear(leads);
        open.ForEach(piece => piece.Judge(goal));
        open.FindAll(piece => piece.Excess <= 1).ForEach(Retire);
        open.RemoveAll(piece => piece.Excess <= 1);
        effort.Report("pieces enclosed", enclosed, goal.Gap);
        return open.Count > 0 && !goal.IsDecided;
    }

    private void Retire(Piece piece) => Raise(retired, piece.Uppers);

    private void Gather()
    {
        retired.CopyTo(uppers, 0);
        open.ForEach(piece => Raise(uppers, piece.Uppers));
    }

    private static void Raise(double[] target, double[] values)
    {
        for (var entry = 0; entry < target.Length; entry++)
        {
            target[entry] = Math.Max(target[entry], values[entry]);
        }
    }
}
