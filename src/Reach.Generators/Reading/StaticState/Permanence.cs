using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Reach.Generators.Reading.Execution;
using Reach.Generators.Reading.Values;

namespace Reach.Generators.Reading.StaticState;

/// <summary>The way from a static field to a value.</summary>
/// <param name="Symbol">The field, property or variable that holds the value itself, or null if it is an entry or an item.</param>
/// <param name="Writable">The last place on the way that C# would let other code write to, or null.</param>
internal sealed record Holder(ISymbol? Symbol, WritablePlace? Writable)
{
    /// <summary>The way on into a collection.</summary>
    public Holder Inside(ITypeSymbol collection) => collection.Name is "ImmutableArray" or "ImmutableList"
        ? this with { Symbol = null }
        : new(null, new WritablePlace(Symbol, IsVariable: false, Writable));

    /// <summary>The way on into a captured variable, or into a delegate's own object.</summary>
    public Holder Captured(ISymbol? variable) => new(variable, variable is null ? Writable : new(variable, IsVariable: true, Writable));
}

/// <summary>A captured variable, or else the entries of the collection that a symbol holds.</summary>
internal sealed record WritablePlace(ISymbol? Symbol, bool IsVariable, WritablePlace? Previous);

/// <summary>
/// At run time a lambda is known only by the member that it is written in. Where that member has several, this shows from
/// the source that the right one is in its place: nothing writes to that place, nor to anything that its initializer read.
/// </summary>
internal sealed class Permanence(Session session)
{
    private readonly Sources sources = session.Sources;
    private readonly Dictionary<ISymbol, bool> onlyRead = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, bool> knownByName = new(SymbolEqualityComparer.Default);

    /// <summary>Whether no other code has the same name and home at run time.</summary>
    public bool IsKnownByName(Callee callee) =>
        knownByName.TryGetValue(callee.Method, out var isKnown) ? isKnown : knownByName[callee.Method] = HasNoNamesake(callee);

    public bool CannotChange(StaticField root, Holder holder)
    {
        var inputs = new HashSet<StaticField>(root.Inputs);
        for (var open = new Stack<StaticField>(inputs); open.Count > 0;)
        {
            open.Pop().Inputs.Where(inputs.Add).ToList().ForEach(open.Push);
        }

        // An initializer that was not read could have started the root's own before its type was ready.
        bool IsSure(StaticField input) => IsSame(input.Owner, root.Owner) || session.Statics.IsWhollyRead(input.Owner);
        return IsNeverWritten(holder) && inputs.Where(input => input != root).All(input =>
            IsSure(input) && IsConstant(input.Cell.Content, input.Symbol.Type, new Holder(input.Member, null), []));
    }

    private static bool IsSame(ISymbol? a, ISymbol? b) =>
        SymbolEqualityComparer.Default.Equals(a?.OriginalDefinition, b?.OriginalDefinition);

    private static bool IsFunction(SyntaxNode node) => node is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax;

    private static bool IsInConstructor(SyntaxNode node) =>
        node.Ancestors().FirstOrDefault(outer => outer is MemberDeclarationSyntax || IsFunction(outer)) is ConstructorDeclarationSyntax;

    /// <summary>Whether one delegate type could take both. Only references and type parameters let their types differ.</summary>
    private static bool HaveLikeSignatures(IMethodSymbol a, IMethodSymbol b)
    {
        static bool IsOpen(ITypeSymbol type) => type is ITypeParameterSymbol;
        static bool AreAlike(ITypeSymbol x, ITypeSymbol y) => IsSame(x, y) || IsOpen(x) || IsOpen(y) || (!x.IsValueType && !y.IsValueType);

        // "delegate { }" lists no parameters, and takes any.
        var takeAlike = a.Parameters.Length == b.Parameters.Length
            && a.Parameters.Zip(b.Parameters, (x, y) => AreAlike(x.Type, y.Type)).All(alike => alike);
        return AreAlike(a.ReturnType, b.ReturnType) && (takeAlike || a.Parameters.IsEmpty || b.Parameters.IsEmpty);
    }

    private bool HasNoNamesake(Callee callee)
    {
        var isGeneric = callee.Scopes.Any(scope => scope is IMethodSymbol { IsGenericMethod: true });
        if (isGeneric || callee.Home is not { IsGenericType: false } home)
        {
            return false;
        }

        bool IsNamesake(IMethodSymbol other) => Callee.NameOf(other) == callee.RuntimeName && HaveLikeSignatures(other, callee.Method);
        if (!callee.IsNested)
        {
            return home.GetMembers(callee.Method.Name).OfType<IMethodSymbol>().Count(IsNamesake) <= 1;
        }

        // The clauses of a query expression are lambdas too.
        var nodes = sources.Declarations(home).SelectMany(declaration => declaration.DescendantNodes()).ToList();
        var functions = nodes.Where(IsFunction)
            .Select(node => sources.ModelOf(node).GetDeclaredSymbol(node) ?? sources.ModelOf(node).GetSymbolInfo(node).Symbol);
        return !nodes.OfType<QueryExpressionSyntax>().Any()
            && functions.Count(symbol => symbol is not IMethodSymbol function || IsNamesake(function)) == 1;
    }

    private bool IsNeverWritten(Holder holder)
    {
        for (var place = holder.Writable; place is not null; place = place.Previous)
        {
            if (place.Symbol is null || !(place.IsVariable ? IsNeverAssigned(place.Symbol) : IsOnlyRead(place.Symbol)))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsConstant(Value value, ITypeSymbol? type, Holder holder, HashSet<Value> seen)
    {
        bool AreConstant(IEnumerable<Value> entries) => type is not null && IsNeverWritten(holder.Inside(type))
            && entries.All(entry => IsConstant(entry, Layout.EntryType(type), new Holder(null, null), seen));
        bool HoldsConstant(ISymbol slot, Value item) =>
            IsConstant(item, Layout.TypeOf(slot), new Holder((slot as IFieldSymbol)?.AssociatedSymbol ?? slot, null), seen);
        bool IsFixed(ISymbol slot) => slot is IFieldSymbol field ? field.IsReadOnly : IsNeverAssigned(slot);

        var layout = session.Machine.Layout;
        return !seen.Add(value) || value switch
        {
            View view => AreConstant(view.Cells.Select(cell => cell.Content)),
            GrowingList list => AreConstant(new View(list.Block, 0, Machine.Known(list.Count.Content)).Cells.Select(cell => cell.Content)),
            Aggregate whole when type?.Content() is INamedTypeSymbol named =>
                layout.Slots(named).Zip(whole.Items, HoldsConstant).All(holds => holds),
            Instance { Type.IsReferenceType: true } instance =>
                layout.Slots(instance.Type).Zip(instance.Slots, (slot, cell) => IsFixed(slot) && HoldsConstant(slot, cell.Content))
                    .All(holds => holds),
            Function function => function.Callee.FindCaptures().All(capture => holder.Captured(capture.Variable) is var inner
                && IsNeverWritten(inner) && IsConstant(capture.Cell.Content, capture.Type, inner, seen)),
            _ => value is Number or Integer or Truth or Text || value == Value.Null,
        };
    }

    /// <summary>Whether no code that can run later assigns a captured variable.</summary>
    private bool IsNeverAssigned(ISymbol variable)
    {
        // Any member may assign a primary constructor's parameter.
        IEnumerable<SyntaxNode> LaterCode(SyntaxNode member) =>
            member is TypeDeclarationSyntax ? sources.Declarations(variable.ContainingType) : member.DescendantNodes().Where(IsFunction);
        var members = sources.Declarations(variable).Select(node => node.FirstAncestorOrSelf<MemberDeclarationSyntax>()!);
        return !members.SelectMany(LaterCode).Any(code => Sources.Assigns(code, variable.Name));
    }

    /// <summary>Whether the collection that a symbol holds is neither written to nor handed out, once it has been made.</summary>
    private bool IsOnlyRead(ISymbol holder)
    {
        if (!onlyRead.TryGetValue(holder, out var isOnlyRead))
        {
            var mentions = sources.Compilation.SyntaxTrees.SelectMany(tree => tree.GetRoot().DescendantNodes())
                .OfType<IdentifierNameSyntax>()
                .Where(name => name.Identifier.ValueText == holder.Name)
                .Where(name => IsSame(sources.ModelOf(name).GetSymbolInfo(name).Symbol, holder));
            onlyRead[holder] = isOnlyRead = !IsVisibleOutside(holder) && mentions.All(name => Reads(name, holder));
        }

        return isOnlyRead;
    }

    private bool IsVisibleOutside(ISymbol symbol)
    {
        var hasFriends = sources.Compilation.Assembly.GetAttributes()
            .Any(attribute => attribute.AttributeClass?.Name == "InternalsVisibleToAttribute");
        for (; symbol is not INamespaceSymbol; symbol = symbol.ContainingSymbol)
        {
            if (symbol.DeclaredAccessibility is Accessibility.Private or Accessibility.NotApplicable
                || (symbol.DeclaredAccessibility is Accessibility.Internal or Accessibility.ProtectedAndInternal && !hasFriends))
            {
                return false;
            }
        }

        return true;
    }

    private bool Reads(IdentifierNameSyntax name, ISymbol holder)
    {
        ExpressionSyntax use = name.Parent is MemberAccessExpressionSyntax access && access.Name == name ? access : name;
        var model = sources.ModelOf(use);

        // Its own constructor has been read to the end.
        var isBuilding = IsInConstructor(use) && model.GetEnclosingSymbol(use.SpanStart) is { } constructor
            && IsSame(constructor.ContainingType, holder.ContainingType) && constructor.IsStatic == holder.IsStatic;
        return use.Parent switch
        {
            AssignmentExpressionSyntax assignment when assignment.Left == use => true,
            ElementAccessExpressionSyntax entry when entry.Expression == use =>
                isBuilding || (!Sources.IsTarget(entry) && !MayChange(entry, model)),
            MemberAccessExpressionSyntax member when model.GetSymbolInfo(member).Symbol is { } symbol =>
                symbol.Name is "Length" or "Count" or "GetLength" or "ContainsKey" or "TryGetValue" || (symbol.Name == "Add" && isBuilding)
                || Layout.NameOf(symbol.ContainingType) == "System.Linq.Enumerable",
            CommonForEachStatementSyntax or SpreadElementSyntax => true,
            _ => model.GetTypeInfo(use).ConvertedType?.Name is "ReadOnlySpan" or "IEnumerable" or "IReadOnlyList",
        };
    }

    /// <summary>Whether an entry is a struct on which a method is called that could change it.</summary>
    private static bool MayChange(ExpressionSyntax entry, SemanticModel model) =>
        entry.Parent is MemberAccessExpressionSyntax member && model.GetTypeInfo(entry).Type is { IsValueType: true, IsReadOnly: false }
        && model.GetSymbolInfo(member).Symbol switch
        {
            IMethodSymbol method => !method.IsReadOnly,
            IPropertySymbol property => property.GetMethod is not { IsReadOnly: true },
            _ => MayChange(member, model),
        };
}
