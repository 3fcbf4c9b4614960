using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Reach.Generators.Reading.Execution;
using Reach.Generators.Reading.StaticState;
using Reach.Generators.Reading.Values;
using Reach.Generators.Symbolics;
using Reach.Generators.Symbolics.Quotients;
using Reach.Models;

namespace Reach.Generators.Reading;

/// <summary>What reading one class gave. The model is null where nothing can be added to the class.</summary>
internal sealed record ModelReading(ModelDescription? Model, ValueList<Diagnostic> Diagnostics);

/// <summary>Reads one class marked [ReachModel]. Whatever goes wrong becomes a diagnostic.</summary>
internal sealed class ModelReader(GeneratorAttributeSyntaxContext context, CancellationToken cancellation)
{
    private readonly INamedTypeSymbol type = (INamedTypeSymbol)context.TargetSymbol;
    private readonly Sources sources = new(context.SemanticModel.Compilation, cancellation);
    private readonly List<Diagnostic> diagnostics = [];
    private ModelDescription? model;
    private Session? session;

    /// <summary>What to blame where no expression is at fault.</summary>
    private SyntaxNode subject = context.TargetNode;

    public static ModelReading Read(GeneratorAttributeSyntaxContext context, CancellationToken cancellation)
    {
        // The reader recurses as deep as the user's code does, which the compiler's own threads have no room for.
        var reader = new ModelReader(context, cancellation);
        var thread = new Thread(reader.Run, Limits.StackBytes) { IsBackground = true };
        thread.Start();
        thread.Join();
        cancellation.ThrowIfCancellationRequested();
        return new ModelReading(reader.model, new(reader.diagnostics));
    }

    /// <summary>A comparison, or the conditional expression that it steers.</summary>
    private static SyntaxNode BranchOf(SyntaxNode comparison) =>
        comparison.Ancestors().TakeWhile(node => node is ExpressionSyntax or PatternSyntax).OfType<ConditionalExpressionSyntax>().FirstOrDefault() is { } choice
            && choice.Condition.Contains(comparison) ? choice : comparison;

    /// <summary>Leaves f without a value where F throws. One rate that has none is enough for that.</summary>
    private static Node[] Restrict(Machine machine, Node[] rates, Value fault)
    {
        var gap = machine.Merger.Unless(fault, machine.Graph.Zero);
        var checks = Traversal.PostOrder([gap]).Count(node => node.Operation == Operation.Select);
        var isCopied = (long)checks * rates.Length <= Limits.CopiedChecks;
        Node[] limited = [machine.Graph.Add(rates[0], machine.Paths.Margins), .. rates.Skip(1)];
        return [.. limited.Select((rate, i) => i == 0 || isCopied ? machine.Merger.Unless(fault, rate) : rate)];
    }

    private void Run()
    {
        try
        {
            try
            {
                ReadModel();
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                diagnostics.Add(Explain(error));
            }
        }
        catch (OperationCanceledException)
        {
            // Read throws it again, on the compiler's thread.
        }
        catch (Exception error)
        {
            // Explaining asks the compiler, which can fail too. An exception that left this thread would end its process.
            diagnostics.Add(Reports.At(subject, Diagnostics.Internal, error.Message));
        }
    }

    private void ReadModel()
    {
        // The attribute may stand only once. Where it is repeated, the compiler says so, and one file is enough.
        var attribute = type.GetAttributes().First(other => SymbolEqualityComparer.Default.Equals(other.AttributeClass, context.Attributes[0].AttributeClass));
        if (!context.Attributes.Contains(attribute))
        {
            return;
        }

        var home = HomeReader.Read(type, (TypeDeclarationSyntax)context.TargetNode, context.SemanticModel);
        model = new ModelDescription(home, null, null, null);
        var signatures = new SignatureReader(sources.Compilation, type, attribute);
        subject = signatures.Subject is IMethodSymbol only ? sources.Declarations(only).First() : subject;
        var entry = signatures.Read();
        model = model with { Signature = entry.Signature };
        subject = sources.Declarations(entry.Method).First();

        var graph = new Graph(entry.Signature.States, entry.Signature.IsDiscrete, cancellation);
        session = new Session(sources, new Machine(graph));
        var read = new RateReader(session, entry).Read();
        var (continuity, isRewritten) = QuotientRewriter.Resolve(graph, read);
        diagnostics.AddRange(session.Constants.WholeDivisions.Select(division => Reports.At(division.Key, Diagnostics.WholeDivision, division.Value)));
        var merger = session.Machine.Merger;
        if (continuity.Jumps.Count > 0)
        {
            var sites = continuity.Jumps.Select(select => merger.Origins.TryGetValue(select, out var origin) ? BranchOf(origin) : subject);
            diagnostics.AddRange(sites.Distinct().Select(site => Reports.At(site, Diagnostics.Jump)));
            return;
        }

        if (session.Machine.SignBits.FindHarmfulGuess() is { } guess)
        {
            subject = guess;
            throw SignBits.Unknown();
        }

        var fault = session.Machine.Comparer.PartialGuards.Widen(session.Machine.Paths.Fault, read);
        var rates = Restrict(session.Machine, continuity.Rates, fault);
        var formula = new Formula(graph, rates, entry.Signature.IsDiscrete, continuity.HasRoundingJump, isRewritten ? read : []);
        model = model with { Formula = formula, Statics = new Expectations(session, type).Write() };
    }

    private Diagnostic Explain(Exception error)
    {
        var site = session?.SiteOf(error) ?? subject;
        var descriptor = (error as Refusal)?.Descriptor;
        if (descriptor == Diagnostics.WrongClass || descriptor == Diagnostics.WrongSize)
        {
            return Reports.At(context.TargetNode, descriptor, ((Refusal)error).Details);
        }

        return error switch
        {
            LimitException => Reports.At(site, Diagnostics.TooLarge, error.Message),
            InsufficientExecutionStackException => Reports.At(site, Diagnostics.TooLarge, "the reader's stack"),
            _ when site is not TypeDeclarationSyntax && sources.ErrorNear(site) is { } compilerError => Reports.Repeat(compilerError),
            Refusal refusal => Reports.At(site, refusal.Descriptor, refusal.Details),
            _ => Reports.At(site, Diagnostics.Internal, error.Message),
        };
    }
}
