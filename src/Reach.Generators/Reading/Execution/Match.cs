using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Reach.Generators.Reading.Values;

namespace Reach.Generators.Reading.Execution;

/// <summary>
/// Reads members for the patterns of one switch or one is. The compiler reads each member once at most, in an order of its own,
/// and skips those that cannot matter. So a member may change nothing, and a when clause may not change what was read. Only
/// where the patterns test a single member of an object is the order plain: it is read when first asked for, and kept.
/// </summary>
internal sealed class Match
{
    private static readonly Value NotRead = Value.Unique();

    private readonly Paths paths;
    private readonly ReadSet reads;
    private readonly Cell? onlyMember;

    public Match(Machine machine, IEnumerable<IPatternOperation> patterns)
    {
        paths = machine.Paths;
        reads = new ReadSet(machine.Budget);
        var members = patterns.SelectMany(pattern => Members(pattern, isNested: false)).Distinct(SymbolEqualityComparer.Default).ToList();
        onlyMember = members is [not null] ? paths.NewCell(NotRead) : null;
    }

    /// <summary>Gives what <paramref name="read"/> finds in the value being matched, which is <paramref name="owner"/>.</summary>
    public Value Read(Value owner, Func<Value> read)
    {
        if (onlyMember is not null && owner is Instance { Type.IsReferenceType: true })
        {
            paths.ForEach(paths.Read(onlyMember), kept => paths.Write(onlyMember, kept == NotRead ? read() : kept));
            return paths.Read(onlyMember);
        }

        reads.RequireUnchanged("a when clause changes what the patterns read. Make the change after the switch.");
        const string Advice = "a member that a pattern reads may not change anything. Read it into a local first.";
        return paths.Watching(reads, () => paths.Sealed(read, Advice));
    }

    /// <summary>The members that a pattern reads, with null for one that lies deeper or whose value may be ignored.</summary>
    private static IEnumerable<ISymbol?> Members(IPatternOperation pattern, bool isNested)
    {
        IEnumerable<ISymbol?> Of(ISymbol? member, IPatternOperation part) =>
            Members(part, isNested: true).Prepend(isNested || part is IDiscardPatternOperation ? null : member);

        return pattern switch
        {
            INegatedPatternOperation not => Members(not.Pattern, isNested),
            IBinaryPatternOperation pair => Members(pair.LeftPattern, isNested).Concat(Members(pair.RightPattern, isNested)),
            IListPatternOperation => [null],
            IRecursivePatternOperation recursive =>
            [
                .. recursive.DeconstructionSubpatterns.SelectMany(part => Of(recursive.DeconstructSymbol, part)),
                .. recursive.PropertySubpatterns.SelectMany(part => Of((part.Member as IMemberReferenceOperation)?.Member, part.Pattern)),
            ],
            _ => [],
        };
    }
}
