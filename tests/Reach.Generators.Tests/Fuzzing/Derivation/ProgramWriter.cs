namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>The source of a class <c>M</c> with a model, and the productions that made it.</summary>
internal sealed record RandomProgram(int Seed, string Source, IReadOnlySet<Production> Productions);

/// <summary>Derives one program from the grammar. The same seed gives the same program.</summary>
internal sealed class ProgramWriter
{
    /// <summary>The deepest nesting of productions.</summary>
    private const int Depth = 6;

    /// <summary>How often a hole takes a variable that exists. Effects show only where a variable is used more than once.</summary>
    private const double ReuseShare = 0.9;

    /// <summary>How often an inner block goes on after a statement.</summary>
    private const double LongerBlockShare = 0.3;

    private readonly Chooser chooser;
    private readonly List<string> members = [];
    private readonly List<string> tamperings = [];
    private int identifiers;

    private ProgramWriter(int seed) => chooser = new(seed);

    public static RandomProgram Write(int seed)
    {
        var writer = new ProgramWriter(seed);
        var model = writer.Derive("model", new Scope(Level.State, Depth));
        if (writer.tamperings.Count > 0)
        {
            writer.members.Add($"public static void Tamper() {{ {writer.chooser.OneOf(writer.tamperings)} }}");
        }

        var rest = writer.members.Count > 0 ? $"\npartial class M\n{{\n{string.Join('\n', writer.members)}\n}}" : "";
        return new(seed, model + rest, writer.chooser.Used);
    }

    private string Derive(string sort, Scope scope) => sort switch
    {
        "block" => WriteBlock(scope, isOutermost: false),
        "main" => WriteBlock(scope, isOutermost: true),
        "body" => WriteBody(scope),
        _ => Expand(chooser.Pick(Grammar.Rules[sort], scope with { Level = scope.LevelOf(sort) }), scope, []),
    };

    private string Expand(Production production, Scope outer, Dictionary<string, string> names)
    {
        var scope = outer with { Level = outer.LevelOf(production.Sort), Depth = outer.Depth - 1 };
        var code = Fill(production.Code, scope, names);
        if (production.Member is { } member)
        {
            members.Add(Fill(member, new Scope(scope.Level, scope.Depth), names));
        }

        if (production.Tampering is { } tampering)
        {
            tamperings.Add(Fill(tampering, new Scope(Level.Constant, Depth: 0), names));
        }

        return code;
    }

    private string Fill(string template, Scope scope, Dictionary<string, string> names) => Hole.Pattern.Replace(template, match =>
    {
        if (Hole.From(match) is not { } hole)
        {
            var name = match.Groups["name"].Value;
            return names.TryGetValue(name, out var known) ? known : names[name] = Fresh(name);
        }

        var inner = hole.Options.Aggregate(scope, (sofar, option) => sofar.With(Fill(option, scope, names)));
        var filling = hole.Use == Use.Derive ? Derive(hole.Sort, inner) : FindVariable(hole, inner).Name;
        return hole.Alias is { } alias ? names[alias] = filling : filling;
    });

    private string Fresh(string name) => $"{name}{++identifiers}";

    private Variable FindVariable(Hole hole, Scope scope)
    {
        var candidates = Chooser.Candidates(hole, scope);
        if (candidates.Count > 0 && (!Chooser.CanDeclare(hole, scope) || chooser.Chance(ReuseShare)))
        {
            return chooser.OneOf(candidates);
        }

        var place = scope.Block.Scope with { Level = scope.LevelOf(hole.Sort), Depth = scope.Depth };
        var declaration = chooser.Pick(Grammar.Declarations[hole.Sort].Where(production => hole.Allows(production.Declares.Value)), place);
        var variable = new Variable(Fresh(hole.Sort), hole.Sort, place.Level, declaration.Declares.Value);
        scope.Block.Statements.Add(Expand(declaration, place, new() { ["v"] = variable.Name }));
        scope.Block.Variables.Add(variable);
        return variable;
    }

    /// <summary>Statements, and then the digests of the variables that they declared.</summary>
    private string WriteBlock(Scope scope, bool isOutermost)
    {
        var block = scope.Open();
        do
        {
            block.Statements.Add(Derive("statement", block.Scope));
        }
        while (chooser.HasRoom && (isOutermost || chooser.Chance(LongerBlockShare)));

        var digests = block.Variables.Select(variable => Grammar.Sorts[variable.Sort].Digest?.Replace("$v", variable.Name));
        var sums = scope.Total is { } total ? digests.OfType<string>().Select(digest => $"{total} = 0.75 * {total} + {digest};") : [];
        return string.Join('\n', block.Statements.Concat(sums));
    }

    /// <summary>The statements of a function that returns a double.</summary>
    private string WriteBody(Scope scope)
    {
        var total = Fresh("total");
        var start = Derive("real", scope with { Depth = 0 });
        var inner = scope.With($"var {total}:real") with { Total = total, Jumps = Jumps.ReturnValue };
        return $"double {total} = {start};\n{WriteBlock(inner, isOutermost: false)}\nreturn {total};";
    }
}
