namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>Every family's productions, by sort.</summary>
internal static class Grammar
{
    public static Family[] Families { get; } =
    [
        .. typeof(Family).Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Family)))
            .OrderBy(type => type.Name, StringComparer.Ordinal)
            .Select(type => (Family)Activator.CreateInstance(type)),
    ];

    public static Production[] Productions { get; } = [.. Families.SelectMany(family => family.Productions)];

    public static Dictionary<string, Sort> Sorts { get; } = Families.SelectMany(family => family.Sorts).ToDictionary(sort => sort.Name);

    public static ILookup<string, Production> Rules { get; } =
        Productions.Where(production => production.Declares is null).ToLookup(production => production.Sort);

    public static ILookup<string, Production> Declarations { get; } =
        Productions.Where(production => production.Declares is not null).ToLookup(production => production.Sort);
}
