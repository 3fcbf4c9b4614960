using Reach.Proofs;
using Reach.Proofs.Arithmetic;
using Reach.Proofs.Covers;
using Reach.Proofs.Polynomials;
using Reach.Steering.Linear;
using Reach.Work;

namespace Reach.Steering;

/// <summary>
/// Has pieces of a <see cref="Cover"/> enclosed in rounds, until each is good enough for the goal. What a round does depends
/// only on the rounds before, and never on the number of threads.
/// </summary>
internal sealed class Refiner
{
    /// <summary>The pieces that a round refines: with no bound, few at first so that a true singularity is reached quickly; and with one.</summary>
    private const int MostUnbounded = 4, MostBounded = 128;

    /// <summary>The shares of the memory limit for one run of Taylor models, for all that run at once, and for the pieces.</summary>
    private const double RunShare = 0.25, RunsShare = 0.5, PiecesShare = 0.25;

    /// <summary>A vector operation of the Taylor models costs about this many scalar interval operations.</summary>
    private const double VectorCost = 0.1;

    private readonly Forecast forecast;
    private readonly Field field;
    private readonly Goal goal;
    private readonly Effort effort;
    private readonly FaceSearch faces;
    private readonly Cover cover;
    private readonly double[] uppers;
    private readonly LikelySummit?[] summits;
    private readonly TaylorPlan plan;
    private readonly Planner planner;
    private List<Candidate> open;
    private Basis? basis;
    private Candidate? lost;
    private bool hasStalled;
    private long enclosed;
    private int round;

    public Refiner(Forecast forecast, Goal goal, Effort effort)
    {
        (this.forecast, field, this.goal, this.effort) = (forecast, forecast.Field, goal, effort);
        faces = new(forecast, goal);
        cover = new(field, goal.Objectives);
        uppers = new double[goal.Entries];
        summits = new LikelySummit?[goal.Entries];
        cover.Gather(uppers);
        plan = new(forecast);
        planner = new(plan, cover, goal.Tolerance, RunShare * effort.MemoryLimit);
        open = [new(cover.Open.Single(), planner.FirstAccuracy)];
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

        cover.Gather(uppers);
        lost ??= open.Where(piece => !piece.IsBounded).MaxBy(piece => (piece.Setback is not null, piece.Depth));
        return new(uppers, ending, enclosed, lost is null ? null : new(lost.Inputs, lost.Setback, ending));
    }

    private Ending Refine()
    {
        goal.Review(uppers, summits, isThorough: false, Deadline);
        if (SettleLinearly())
        {
            return Ending.Met;
        }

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

    /// <summary>Encloses a large linear field by its own route, and returns whether that settles the goal.</summary>
    private bool SettleLinearly()
    {
        var linear = LinearSearch.For(forecast, goal, RunShare * effort.MemoryLimit, Deadline);
        while (enclosed < effort.MostPieces && linear?.Plan(open, cover) is [_, ..] pieces)
        {
            Share(pieces.Count, (int)(RunsShare / RunShare), (index, own, deadline) => linear.Run(pieces[index], own, deadline));
            enclosed += pieces.Count;
            if (!Review(mayClimb: false))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Replaces the pieces that need it most by those to enclose next.</summary>
    private List<Candidate> Plan(bool isBounded)
    {
        // A round's summits take memory for each entry of each piece.
        var most = Math.Clamp((int)(PiecesShare * effort.MemoryLimit / (16.0 * 64 * goal.Entries)), 1, MostBounded);
        List<Candidate> stuck = [], chosen = isBounded
            ? [.. open.OrderByDescending(piece => piece.Excess).Take((int)Math.Clamp((effort.MostPieces - enclosed) / Upward.Count, 1, most))]
            : [.. open.Where(piece => !piece.IsBounded).OrderByDescending(piece => piece.Depth).Take(Math.Min(most, MostUnbounded + (round / 4)))];
        var fresh = planner.Refine(chosen, stuck);
        if (open.Count == 1 && stuck is [var last])
        {
            Share(1, 1, (_, own, deadline) => faces.Exhaust(last, own, deadline));
        }

        stuck.ForEach(Retire);
        hasStalled |= stuck.Exists(piece => piece.Excess > 1);
        lost = stuck.Find(piece => !piece.IsBounded);
        open = [.. open.Except(chosen), .. fresh];
        return lost is null ? fresh : [];
    }

    private void Enclose(List<Candidate> pieces)
    {
        if (planner.Degree > 0 && pieces.Count > 0)
        {
            EncloseByTaylorModels(pieces);
        }

        EncloseByFaces(pieces.FindAll(piece => piece.Excess > 1 && (planner.Degree == 0 || MayDoBetter(piece))));
        enclosed += pieces.Count;

        static bool MayDoBetter(Candidate piece) => piece.IsBounded
            ? piece.FaceExcess < Math.Min(piece.Excess, piece.TaylorExcess) / 2
            : !(piece.FaceReach < piece.Setback?.Time);
    }

    private void EncloseByFaces(List<Candidate> pieces)
    {
        // Faces may spend about what the Taylor models would, and more in each round that those have not settled it.
        var (order, steps) = (planner.Order(planner.FirstAccuracy), (field.Structure.HasKinks ? 4.0 : 1) * Math.Max(forecast.SimulatedSteps, 8));
        var mostWork = planner.Degree == 0 ? double.PositiveInfinity
            : Math.Max(64 * faces.StepWork, VectorCost * plan.Work(planner.Degree, order) * steps * (round == 0 ? 1 : Math.Min(round, 16) / 4.0));
        Share(pieces.Count, int.MaxValue, (index, own, deadline) => faces.Run(pieces[index], own, mostWork, deadline));
    }

    private void EncloseByTaylorModels(List<Candidate> pieces)
    {
        var (scales, batches) = (goal.Scales(), pieces.Chunk(Upward.Count).ToArray());
        var order = planner.Order(pieces.Min(piece => piece.Accuracy));
        basis = basis?.Degree == planner.Degree ? basis : plan.BasisOf(planner.Degree);
        Share(batches.Length, (int)Math.Clamp(RunsShare * effort.MemoryLimit / plan.Bytes(planner.Degree, order), 1, int.MaxValue), (index, own, deadline) =>
        {
            var (batch, maximiser) = (batches[index], new Maximiser());
            var collectors = Array.ConvertAll(batch, piece => new BoundCollector(field, piece.Piece, goal.Objectives, goal, maximiser, own));
            TaylorRun[] runs = [.. batch.Select((piece, lane) => new TaylorRun(collectors[lane], piece.Accuracy))];
            TaylorFlow.Run(plan, basis, order, scales, runs, deadline);
            for (var lane = 0; lane < batch.Length; lane++)
            {
                batch[lane].TaylorExcess = batch[lane].Take(collectors[lane], runs[lane].Setback, goal);
                batch[lane].Diagnosis = runs[lane].Diagnosis;
            }
        });
    }

    /// <summary>Runs jobs on all cores, and merges their summits in the jobs' order.</summary>
    private void Share(int jobs, int mostThreads, Action<int, LikelySummit?[], Deadline> run)
    {
        var (found, deadline) = (new LikelySummit?[jobs][], Deadline);
        Workers.For(jobs, index => run(index, found[index] = new LikelySummit?[summits.Length], deadline), mostThreads);
        foreach (var own in found)
        {
            for (var entry = 0; entry < summits.Length; entry++)
            {
                summits[entry] = LikelySummit.Better(summits[entry], own[entry]);
            }
        }
    }

    /// <summary>Lets the goal learn from the round, and retires the pieces that are good enough. Returns whether any is left.</summary>
    private bool Review(bool mayClimb = true)
    {
        cover.Gather(uppers);
        var deadline = Deadline;
        deadline.Check();
        var isThorough = round > 1 || planner.Degree == 0 || (round == 0 && open[0].FaceExcess < 8);
        goal.Review(uppers, summits, mayClimb && isThorough, deadline);
        Array.Clear(summits);
        open.ForEach(piece => piece.Judge(goal));
        open.FindAll(piece => piece.Excess <= 1).ForEach(Retire);
        open.RemoveAll(piece => piece.Excess <= 1);
        effort.Report("pieces enclosed", enclosed, goal.Gap);
        return open.Count > 0 && !goal.IsDecided;
    }

    private void Retire(Candidate piece) => cover.Retire(piece.Piece);
}
