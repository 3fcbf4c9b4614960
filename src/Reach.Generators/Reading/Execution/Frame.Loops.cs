using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using Reach.Generators.Reading.Values;
using Reach.Generators.Symbolics;

namespace Reach.Generators.Reading.Execution;

// Loops, which are unrolled.
internal sealed partial class Frame
{
    private void Loop(ILoopOperation loop)
    {
        switch (loop)
        {
            case IWhileLoopOperation repeat:
                Repeat(loop, round =>
                {
                    Declare(loop.Locals);
                    return round == 0 && !repeat.ConditionIsTop ? Truth.True : Evaluate(repeat.Condition!);
                });
                break;
            case IForLoopOperation counted:
                Declare(loop.Locals);
                Repeat(loop, round =>
                {
                    foreach (var statement in round == 0 ? counted.Before : counted.AtLoopBottom)
                    {
                        Execute(statement);
                    }

                    Declare(counted.ConditionLocals);
                    return counted.Condition is null ? Truth.True : Evaluate(counted.Condition);
                });
                break;
            case IForEachLoopOperation { IsAsynchronous: false } each:
                // The conversion to IEnumerable is only on paper.
                var source = each.Collection is IConversionOperation { IsImplicit: true, OperatorMethod: null } conversion ? conversion.Operand : each.Collection;
                paths.Map(Evaluate(source), collection => machine.ForEachLength(collection, () =>
                {
                    ForEach(each, collection, TypeOf(source));
                    return Value.Unset;
                }));
                break;
            default:
                throw Unknown(loop);
        }

        Land(loop.ExitLabel);
    }

    /// <summary>Runs a loop. <paramref name="advance"/> prepares a round, and says whether it takes place.</summary>
    private void Repeat(ILoopOperation loop, Func<int, Value> advance, Action? enter = null)
    {
        var (round, undecided) = (0, 0);
        void Body()
        {
            enter?.Invoke();
            Execute(loop.Body);
        }

        void Rounds()
        {
            Action body = Body, leave = () => paths.Write(status, new Jump(loop.ExitLabel));
            Value current;
            do
            {
                paths.If(advance(round++), body, leave);
                Land(loop.ContinueLabel);
            }
            while ((current = paths.Read(status)) == Jump.None);

            if (current is Choice)
            {
                When(current, Jump.None, ++undecided <= Limits.UndecidedRounds ? Rounds : throw new Refusal(Diagnostics.VaryingLoop));
            }
        }

        // A limit is blamed on the loop that ran longest.
        try
        {
            Rounds();
        }
        catch (LimitException error) when (session.Blame(error, loop.Syntax, round))
        {
            throw;
        }
    }

    private void ForEach(IForEachLoopOperation loop, Value collection, ITypeSymbol type)
    {
        var syntax = (CommonForEachStatementSyntax)loop.Syntax;
        var model = session.Sources.ModelOf(syntax);
        var info = model.GetForEachStatementInfo(syntax);
        var entryType = types.Resolve(info.ElementType!);
        if (info.GetEnumeratorMethod is { } start && session.Sources.Has(start))
        {
            ForEachByPattern(loop, CallOn(start, collection, type, [], loop), info, entryType);
            return;
        }

        using var places = (collection is View view ? view.Cells : machine.Items(collection).Select(paths.NewCell)).GetEnumerator();
        var count = collection is GrowingList list ? paths.Read(list.Count) : null;
        Repeat(
            loop,
            _ => count is null || Value.Same(count, paths.Read(((GrowingList)collection).Count))
                ? Truth.Of(places.MoveNext())
                : throw Thrown.Because("the list changes inside the loop"),
            () => BindEntry(loop, places.Current, entryType));
    }

    /// <summary>A foreach over one of the user's own enumerators.</summary>
    private void ForEachByPattern(IForEachLoopOperation loop, Value enumerator, ForEachStatementInfo info, ITypeSymbol entryType)
    {
        var type = types.Resolve(info.GetEnumeratorMethod!.ReturnType);
        if (!session.Sources.Has(type) || type.GetMembers(nameof(IDisposable.Dispose)).Any() || type.AllInterfaces.Any())
        {
            throw Refusal.Unsupported("an enumerator may have only MoveNext and Current. Loop over an index instead.");
        }

        var receiver = type.IsValueType ? paths.NewCell(enumerator) : enumerator;
        Repeat(loop, _ => Call(info.MoveNextMethod!, receiver, type, [], loop), () => BindEntry(loop, Property(info.CurrentProperty!, receiver, type, [], loop), entryType));
    }

    private void BindEntry(IForEachLoopOperation loop, Value place, ITypeSymbol entryType)
    {
        Declare(loop.Locals);
        if (loop.LoopControlVariable is IVariableDeclaratorOperation { Symbol: var local })
        {
            paths.Write(Variable(local), local.IsRef ? place : Convert(paths.Read(place), entryType, types.Resolve(local.Type), site: loop));
        }
        else if (loop.LoopControlVariable is not IDiscardOperation)
        {
            var info = session.Sources.ModelOf(loop.Syntax).GetDeconstructionInfo((ForEachVariableStatementSyntax)loop.Syntax);
            Deconstruct(Targets(loop.LoopControlVariable), paths.Read(place), entryType, info, loop);
        }
    }
}
