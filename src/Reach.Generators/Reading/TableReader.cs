using Microsoft.CodeAnalysis;
using Reach.Generators.Emit;
using Reach.Generators.Reading.Execution;
using Reach.Generators.Reading.Values;

namespace Reach.Generators.Reading;

/// <summary>Writes a test for each static table that F read and that other code could change.</summary>
internal sealed class TableReader(Session session, INamedTypeSymbol home)
{
    private readonly Machine machine = session.Machine;
    private readonly HashSet<Value> open = [];

    public IEnumerable<TableCheck> Read() => session.Statics.Used.SelectMany(use =>
    {
        var (field, owner) = use.Value;
        var member = field.AssociatedSymbol ?? field;
        var code = $"{owner.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)}.{CodeWriter.Identifier(member.Name)}";
        return CanRead(field) && CanUse(owner) ? Checks($"{owner.Name}.{member.Name}", code, use.Key.Content, field.Type, canChange: false) : [];
    });

    private static double? AsDouble(Value value) => value switch
    {
        Number { Value: not double.NaN } number => number.Value,
        Integer integer => Primitives.Round(integer.Value, SpecialType.System_Double),
        _ => null,
    };

    private bool CanUse(ISymbol symbol) => session.Sources.Compilation.IsSymbolAccessibleWithin(symbol, home) && symbol is not INamedTypeSymbol { IsFileLocal: true };

    private bool CanRead(ISymbol slot) => slot is IFieldSymbol field
        && (field.AssociatedSymbol is IPropertySymbol { GetMethod: { } getter } ? CanUse(getter) && session.Sources.Body(getter.OriginalDefinition) is null : field.AssociatedSymbol is null && CanUse(field));

    private IEnumerable<TableCheck> Checks(string table, string code, Value value, ITypeSymbol type, bool canChange) => value switch
    {
        View or GrowingList => CollectionChecks(table, code, machine.ViewOf(value), type),
        Aggregate whole when !type.IsNullable() => MemberChecks(table, code, whole.Items, type, canChange),
        Instance { Type.IsReferenceType: true } instance when open.Add(instance) => MemberChecks(table, code, [.. instance.Slots.Select(slot => slot.Content)], type, canChange),
        Truth when canChange => [new TableCheck(table, $"{code} != {(value == Truth.True ? "true" : "false")}")],
        _ when canChange && AsDouble(value) is { } number => [new TableCheck(table, $"(double?){code} != {CodeWriter.Literal(number)}")],
        _ => [],
    };

    private IEnumerable<TableCheck> MemberChecks(string table, string code, Value[] items, ITypeSymbol type, bool canChange) => machine.Layout.Slots(type)
        .Zip(items, (slot, item) => (Slot: slot, Item: item)).Where(entry => CanRead(entry.Slot))
        .SelectMany(entry => Checks(
            table, $"{code}.{CodeWriter.Identifier((((IFieldSymbol)entry.Slot).AssociatedSymbol ?? entry.Slot).Name)}", entry.Item, Layout.TypeOf(entry.Slot), canChange));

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
