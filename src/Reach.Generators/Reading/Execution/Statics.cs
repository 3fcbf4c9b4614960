using Microsoft.CodeAnalysis;
using Reach.Generators.Reading.Values;

namespace Reach.Generators.Reading.Execution;

/// <summary>
/// The static fields. A type's initializers and static constructor run in order on first use, as they do at run time.
/// One that is refused spoils only the fields that it could have set.
/// </summary>
internal sealed class Statics(Sources sources, Machine machine)
{
    private readonly Dictionary<ITypeSymbol, Dictionary<ISymbol, Cell>> types = new(SymbolEqualityComparer.Default);
    private readonly List<ITypeSymbol> running = [];
    private readonly List<(ITypeSymbol Inner, ITypeSymbol Outer)> cycles = [];

    /// <summary>The fields that F read, each with its type.</summary>
    public Dictionary<Cell, (IFieldSymbol Field, ITypeSymbol Owner)> Used { get; } = [];

    public Cell Locate(IFieldSymbol field, INamedTypeSymbol owner, Session session)
    {
        if (!sources.Has(field))
        {
            throw new Refusal(Diagnostics.NoSource);
        }

        var isOwn = running.Count > 0 && IsSame(running[^1], owner);
        if ((!field.IsReadOnly && !isOwn) || field.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "ThreadStaticAttribute"))
        {
            throw new Refusal(Diagnostics.Mutable);
        }

        if (!types.ContainsKey(owner))
        {
            machine.Paths.Initialize(() => Initialize(owner, session));
        }

        if (!isOwn)
        {
            RefuseCycle(owner);
        }

        var cell = types[owner][field.OriginalDefinition];
        if (running.Count == 0)
        {
            Used[cell] = (field, owner);
        }

        return cell.Content is Unreadable unreadable ? throw unreadable.Reason : cell;
    }

    private static bool IsSame(ITypeSymbol a, ITypeSymbol b) => SymbolEqualityComparer.Default.Equals(a, b);

    /// <summary>Where two types' initializers read each other, the values depend on which is used first.</summary>
    private void RefuseCycle(ITypeSymbol owner)
    {
        var position = running.FindIndex(type => IsSame(type, owner));
        if (position >= 0)
        {
            cycles.AddRange(running.Skip(position + 1).Select(inner => (inner, owner)));
        }

        if (position >= 0 || cycles.Exists(cycle => IsSame(cycle.Inner, owner) && running.Exists(type => IsSame(type, cycle.Outer))))
        {
            throw Refusal.Unsupported("the static initializers of two types read each other, so its value depends on which runs first. Make it const, or move it.");
        }
    }

    private void Initialize(INamedTypeSymbol owner, Session session)
    {
        var fields = owner.GetMembers().OfType<IFieldSymbol>().Where(field => field is { IsStatic: true, IsConst: false }).ToList();
        var cells = types[owner] = fields.ToDictionary(ISymbol (field) => field.OriginalDefinition, _ => machine.Paths.NewCell(Value.Unset), SymbolEqualityComparer.Default);
        void Attempt(Action action, IFieldSymbol? target, SyntaxNode? code)
        {
            try
            {
                action();
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                // An initializer that throws does so on every path, whichever branch is open.
                var reason = error is Thrown thrown ? new Refusal(thrown.Descriptor, thrown.Details) : error;
                _ = session.SiteOf(error) is { } site && session.Blame(reason, site);
                bool IsSpoiled(IFieldSymbol field) => ReferenceEquals(field, target) || (code is not null
                    && (Sources.Assigns(code, (field.AssociatedSymbol ?? field).Name) || (target is null && !field.Type.Kind().IsNumeric())));
                fields.FindAll(IsSpoiled).ForEach(field => cells[field.OriginalDefinition].Content = new Unreadable(reason));
            }
        }

        running.Add(owner);
        var frame = new Frame(session, new TypeMap(sources.Compilation).Enter(owner), owner.OriginalDefinition.StaticConstructors.FirstOrDefault());
        fields.ForEach(field => Attempt(() => cells[field.OriginalDefinition].Content = machine.Layout.Default(field.Type), field, null));
        foreach (var field in fields)
        {
            if (sources.Initializer(field) is { } initializer)
            {
                Attempt(() => cells[field.OriginalDefinition].Content = frame.Evaluate(initializer.Value), field, initializer.Syntax);
            }
        }

        foreach (var constructor in owner.StaticConstructors.Where(constructor => !constructor.IsImplicitlyDeclared))
        {
            Attempt(() => frame.Invoke(constructor, null, []), null, sources.Declarations(constructor).First());
        }

        running.RemoveAt(running.Count - 1);
    }
}
