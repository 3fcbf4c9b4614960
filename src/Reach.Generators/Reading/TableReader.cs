using Microsoft.CodeAnalysis;
using Reach.Generators.Emit;
using Reach.Generators.Reading.Execution;
using Reach.Generators.Reading.Values;

namespace Reach.Generators.Reading;

/// <summary>Writes a test for each static table that F read and that other code could change.</summary>
internal sealed class TableReader(Session session, INamedTypeSymbol home)
{
    private readonly Machine machine = session.Machine;
    private readonly HashSet<Value> visited = [];
    private readonly List<HiddenField> hidden = [];

    public Tables Read()
    {
        var checks = session.Statics.Used.SelectMany(use =>
        {
            var (field, owner) = use.Value;
            return FieldChecks($"{owner.Name}.{(field.AssociatedSymbol ?? field).Name}", null, field, owner, use.Key.Content, canChange: false);
        }).ToList();
        return new Tables(new(checks), new(hidden.Where(field => checks.Exists(check => check.Code.Contains(field.Accessor + "(")))));
    }

    private static string Spell(ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    private static string MetadataName(INamedTypeSymbol type) =>
        type.ContainingType is { } outer ? $"{MetadataName(outer)}+{type.MetadataName}"
        : type.ContainingNamespace.IsGlobalNamespace ? type.MetadataName
        : $"{type.ContainingNamespace.ToString().Replace("@", "")}.{type.MetadataName}";

    private static double? AsDouble(Value value) => value switch
    {
        Number { Value: not double.NaN } number => number.Value,
        Integer integer => Primitives.Round(integer.Value, SpecialType.System_Double),
        _ => null,
    };

    private bool CanUse(ISymbol symbol) => session.Sources.Compilation.IsSymbolAccessibleWithin(symbol, home) && symbol switch
    {
        IArrayTypeSymbol array => CanUse(array.ElementType),
        INamedTypeSymbol type => !type.IsFileLocal && type.TypeArguments.All(CanUse) && (type.ContainingType is null || CanUse(type.ContainingType)),
        _ => true,
    };

    private IEnumerable<TableCheck> FieldChecks(string table, string? receiver, ISymbol slot, ITypeSymbol owner, Value value, bool canChange) =>
        Access(receiver, slot, (INamedTypeSymbol)owner) is { } code ? Checks(table, code, value, Layout.TypeOf(slot), canChange) : [];

    /// <summary>Code that reads a slot: by its name where that is allowed, and otherwise through an UnsafeAccessor.</summary>
    private string? Access(string? receiver, ISymbol slot, INamedTypeSymbol owner)
    {
        if ((slot as IFieldSymbol ?? slot.ContainingType.GetMembers($"<{slot.Name}>P").FirstOrDefault()) is not IFieldSymbol field)
        {
            return null;
        }

        var member = field.AssociatedSymbol as IPropertySymbol ?? (ISymbol)field;
        var isPlain = member is not IPropertySymbol property || (property.GetMethod is { } getter && CanUse(getter) && session.Sources.Body(getter.OriginalDefinition) is null);
        if (isPlain && member.CanBeReferencedByName && CanUse(member) && (receiver is not null || CanUse(owner)))
        {
            return $"{receiver ?? Spell(owner)}.{CodeWriter.Identifier(member.Name)}";
        }

        if (owner.IsValueType || field.ContainingType.IsGenericType || !CanUse(field.Type))
        {
            return null;
        }

        var (ownerName, type) = (MetadataName(field.ContainingType), Spell(field.Type));
        var known = hidden.Find(other => other.Owner == ownerName && other.Name == field.MetadataName);
        if (known is null)
        {
            hidden.Add(known = new HiddenField($"Hidden{hidden.Count}", ownerName, field.MetadataName, type, field.IsStatic));
        }

        return $"{known.Accessor}({receiver ?? "null"})";
    }

    private IEnumerable<TableCheck> Checks(string table, string code, Value value, ITypeSymbol type, bool canChange) => value switch
    {
        View or GrowingList => CollectionChecks(table, code, machine.ViewOf(value), type),
        Lookup lookup when Layout.EntryType(type) is INamedTypeSymbol { TypeArguments: [var key, var entry] } && CanUse(key) => LookupChecks(table, code, lookup, key, entry),
        Aggregate whole when !type.IsNullable() => MemberChecks(table, code, whole.Items, type, canChange),
        Instance { Type.IsReferenceType: true } instance => ObjectChecks(table, code, instance, type, canChange),
        Truth when canChange => [new TableCheck(table, $"{code} != {(value == Truth.True ? "true" : "false")}")],
        _ when canChange && AsDouble(value) is { } number => [new TableCheck(table, $"(double?){code} != {CodeWriter.Literal(number)}")],
        _ => [],
    };

    private IEnumerable<TableCheck> LookupChecks(string table, string code, Lookup lookup, ITypeSymbol keyType, ITypeSymbol entryType)
    {
        var pairs = machine.Items(lookup.Entries).Cast<Aggregate>().ToList();
        return pairs.SelectMany(pair =>
        {
            var key = pair.Items[0] is Text text ? CodeWriter.Literal(text.Value) : FormattableString.Invariant($"({Spell(keyType)})({((Integer)pair.Items[0]).Value})");
            return Checks(table, $"{code}[{key}]", pair.Items[1], entryType, canChange: true).Prepend(new TableCheck(table, $"!{code}.ContainsKey({key})"));
        }).Prepend(new TableCheck(table, $"{code}.Count != {pairs.Count}"));
    }

    private List<TableCheck> ObjectChecks(string table, string code, Instance instance, ITypeSymbol type, bool canChange)
    {
        // Objects may refer to each other in a ring.
        if (!CanUse(instance.Type) || !visited.Add(instance))
        {
            return [];
        }

        var cast = SymbolEqualityComparer.Default.Equals(type, instance.Type) ? code : $"(({Spell(instance.Type)}){code})";
        List<TableCheck> checks = [.. MemberChecks(table, cast, [.. instance.Slots.Select(slot => slot.Content)], instance.Type, canChange)];
        visited.Remove(instance);
        return canChange ? [new TableCheck(table, $"{code}?.GetType() != typeof({Spell(instance.Type)})"), .. checks] : checks;
    }

    private IEnumerable<TableCheck> MemberChecks(string table, string code, Value[] items, ITypeSymbol type, bool canChange)
    {
        machine.Budget.Spend(100 * items.Length);
        return machine.Layout.Slots(type).Zip(items, (slot, item) => FieldChecks(table, code, slot, type, item, canChange)).SelectMany(checks => checks);
    }

    private IEnumerable<TableCheck> CollectionChecks(string table, string code, View view, ITypeSymbol type)
    {
        if (Layout.EntryType(type) is not { } entryType)
        {
            return [];
        }

        code += type.Name is "Memory" or "ReadOnlyMemory" ? ".Span" : "";
        var numbers = view.Cells.Select(cell => AsDouble(cell.Content)).ToList();
        if (entryType.Kind().IsNumeric() && !entryType.IsNullable() && !numbers.Contains(null))
        {
            return [new TableCheck(table, code, numbers.Aggregate(TableCheck.Seed, (sum, entry) => TableCheck.Fold(sum, entry!.Value)))];
        }

        string Indices(int offset, int dimension) =>
            dimension == 0 ? $"{offset}" : $"{Indices(offset / view.Shape[dimension], dimension - 1)}, {offset % view.Shape[dimension]}";

        var count = type is IArrayTypeSymbol || !type.GetMembers("Length").IsEmpty ? "Length" : "Count";
        return type is not IArrayTypeSymbol && type.GetMembers(WellKnownMemberNames.Indexer).IsEmpty ? [] :
        [
            new TableCheck(table, $"{code}.{count} != {view.Length}"),
            .. view.Cells.SelectMany((cell, i) => Checks(table, $"{code}[{Indices(i, view.Shape.Length - 1)}]", cell.Content, entryType, canChange: true)),
        ];
    }
}
