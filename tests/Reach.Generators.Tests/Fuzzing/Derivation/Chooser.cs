namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>Makes one program's random choices among the productions that can stand in a scope.</summary>
internal sealed class Chooser
{
    /// <summary>How many productions beyond leaves a program gets. Many small programs find more than a few large ones.</summary>
    private const int Size = 14;

    /// <summary>A program favours a few families, so that their features meet and a common fault does not hide the rest.</summary>
    private const double FavouredShare = 0.25, FavouredWeight = 12;

    /// <summary>How often a hole gets a leaf though there is room for more.</summary>
    private const double LeafShare = 0.3;

    private readonly Random random;
    private readonly Dictionary<Family, double> weights;
    private int room = Size;

    public Chooser(int seed)
    {
        // The first draws of neighbouring seeds are correlated, so the seed is spread by Knuth's multiplicative hash.
        random = new(unchecked((int)((uint)seed * 2654435761u >> 1)));
        weights = Grammar.Families.ToDictionary(family => family, _ => Chance(FavouredShare) ? FavouredWeight : 1);
    }

    public bool HasRoom => room > 0;

    public HashSet<Production> Used { get; } = [];

    public static List<Variable> Candidates(Hole hole, Scope scope) =>
        [.. scope.Variables.Where(variable => variable.Fits(hole, scope.LevelOf(hole.Sort)))];

    public static bool CanDeclare(Hole hole, Scope scope) =>
        scope.Block is not null && Grammar.Declarations.Contains(hole.Sort) && (hole.Use != Use.Read || scope.Depth >= 0);

    public bool Chance(double share) => random.NextDouble() < share;

    public T OneOf<T>(List<T> items) => items[random.Next(items.Count)];

    /// <summary>Picks a family and then one of its productions, so that a long list of functions does not crowd out the rest.</summary>
    public Production Pick(IEnumerable<Production> productions, Scope scope)
    {
        var wantsLeaf = !HasRoom || scope.Depth <= 0 || Chance(LeafShare);
        var possible = productions.Where(production => (production.IsLeaf || !wantsLeaf) && CanStand(production, scope));
        var families = possible.GroupBy(production => production.Family).ToList();
        var family = Weighted(families, group => weights[group.Key] * Math.Min(1, group.Sum(production => production.Weight)));
        var picked = Weighted([.. family], production => production.Weight);
        room -= picked.IsLeaf ? 0 : 1;
        Used.Add(picked);
        return picked;
    }

    private static bool CanStand(Production production, Scope scope) =>
        scope.Jumps.HasFlag(production.Jump) && Array.TrueForAll(production.Holes, hole => CanFill(hole, scope));

    private static bool CanFill(Hole hole, Scope scope) => hole.Use switch
    {
        Use.Derive => scope.Block is not null || !Grammar.Sorts[hole.Sort].HasEffects,
        Use.Read => (scope.Depth > 0 && CanDeclare(hole, scope)) || Candidates(hole, scope).Count > 0,
        _ => CanDeclare(hole, scope),
    };

    private T Weighted<T>(List<T> items, Func<T, double> weight)
    {
        var left = random.NextDouble() * items.Sum(weight);
        return items.Find(item => (left -= weight(item)) < 0) ?? items[^1];
    }
}
