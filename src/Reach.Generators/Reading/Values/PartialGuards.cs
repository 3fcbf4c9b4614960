using Microsoft.CodeAnalysis;
using Reach.Generators.Symbolics;

namespace Reach.Generators.Reading.Values;

/// <summary>
/// Watches the comparisons of quantities that may have no value. In C# such a quantity is NaN and every comparison fails,
/// whereas the reader takes s &lt; 1 or s &gt;= 1 to hold and drops what would run if neither did. That is harmless if some real
/// number fails them all too, or if f has no value there anyway. For the rest, f is made to have none.
/// </summary>
internal sealed class PartialGuards(Graph graph, Merger merger)
{
    /// <summary>The most nodes visited to show that f already has no value. After that, it is simply made to have none.</summary>
    private const int MostVisits = 2_000_000;

    private readonly Facts allFail = new(graph);
    private readonly Dictionary<Node, (SyntaxNode Site, HashSet<Assumption?> Paths)> compared = [];
    private readonly Dictionary<Assumption, HashSet<Node>> neededOn = [];
    private int visits;

    /// <summary>Notes the outcome of &lt;, &lt;=, &gt; or &gt;=, and the path on which it was asked for.</summary>
    public void Note(Value outcome, Assumption? path)
    {
        if (outcome is not Choice { Guard.IsTotal: false } choice)
        {
            return;
        }

        allFail.Assume(choice.Guard, isPositive: choice.Positive == Truth.False);
        var quantity = allFail.QuantityOf(choice.Guard);
        if (!compared.TryGetValue(quantity, out var uses))
        {
            compared[quantity] = uses = (choice.Origin, []);
        }

        uses.Paths.Add(path);
    }

    /// <summary>Widens the condition under which f has no value by the places where a NaN would be misread.</summary>
    public Value Widen(Value fault, IReadOnlyList<Node> rates)
    {
        var doubtful = compared.Where(entry => allFail.Pins(entry.Key)).OrderBy(entry => entry.Key.Id).ToList();
        if (doubtful.Count == 0)
        {
            return fault;
        }

        Node[] roots = [.. rates, merger.Unless(fault, graph.Zero)];
        var always = new HashSet<Node>(Domain.Needed(roots));
        foreach (var entry in doubtful)
        {
            var (site, paths) = entry.Value;
            var sources = Domain.Sources(entry.Key).Where(source => !always.Contains(source)).ToList();
            var outermost = paths.Where(path => !Assumption.Chain(path).Any(step => paths.Contains(step.Previous)));
            foreach (var path in outermost.Where(path => sources.Count > 0 && !AreNeeded(sources, roots, path)))
            {
                fault = merger.Choose(HasNoValue(entry.Key, path, site), Truth.True, fault);
            }
        }

        return fault;
    }

    private bool AreNeeded(List<Node> sources, Node[] roots, Assumption? path)
    {
        if (path is null || visits > MostVisits)
        {
            return false;
        }

        if (!neededOn.TryGetValue(path, out var needed))
        {
            var facts = new Facts(graph);
            foreach (var step in Assumption.Chain(path))
            {
                facts.Assume(step.Guard, step.IsPositive);
            }

            neededOn[path] = needed = [.. Domain.Needed(roots, facts.Decide)];
            visits += needed.Count + facts.Count;
        }

        return sources.TrueForAll(needed.Contains);
    }

    private Choice HasNoValue(Node quantity, Assumption? path, SyntaxNode site)
    {
        var condition = new Choice(graph.HasValue(quantity), Truth.False, Truth.True, site);
        foreach (var step in Assumption.Chain(path))
        {
            condition = step.IsPositive
                ? new Choice(step.Guard, condition, Truth.False, site)
                : new Choice(step.Guard, Truth.False, condition, site);
        }

        return condition;
    }
}
