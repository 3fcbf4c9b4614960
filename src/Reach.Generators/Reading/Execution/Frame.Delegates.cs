using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using Reach.Generators.Reading.Values;

namespace Reach.Generators.Reading.Execution;

// Making delegates, and finding what they capture.
internal sealed partial class Frame
{
    /// <summary>This frame with the variables that are in scope now, which later rounds of a loop will not replace.</summary>
    private Frame Captured()
    {
        var frame = (Frame)MemberwiseClone();
        frame.variables = new(variables, SymbolEqualityComparer.Default);
        return frame;
    }

    private Value Delegate(IOperation target)
    {
        var frame = Captured();
        switch (target)
        {
            case IAnonymousFunctionOperation { Symbol: var lambda } function:
                session.Sources.Remember(function);
                var taken = lambda.Parameters.Length;
                return NewFunction(frame.Closure(lambda), arguments => frame.Invoke(lambda, null, [.. arguments.Take(taken)]));
            case IMethodReferenceOperation { Method: { MethodKind: MethodKind.LocalFunction } local }:
                return NewFunction(frame.Closure(local), arguments => frame.Call(local, null, null, arguments, target));
            case IMethodReferenceOperation { Instance: { } instance, Method.MethodKind: MethodKind.DelegateInvoke }:
                return NotNull(Evaluate(instance));
            case IMethodReferenceOperation { Instance: { } instance } reference:
                return paths.Map(Evaluate(instance), value => frame.Bound(reference, value));
            case IMethodReferenceOperation { Method: var callee, ConstrainedToType: var constrained }:
                var identity = Named(callee, constrained is null ? null : types.Resolve(constrained), []);
                return NewFunction(identity, arguments => frame.Call(callee, null, constrained, arguments, target));
            default:
                return NotNull(Evaluate(target));
        }
    }

    private Value NotNull(Value value) => paths.Map(value, side => side == Value.Null ? throw Thrown.Because("the object is null") : side);

    private Function NewFunction(Callee callee, Func<Value[], Value> invoke)
    {
        // A static query makes its delegates anew each time that it runs, and F may call those of any run.
        callee.WasCalled = !paths.IsInitializing;
        return new Function(callee, arguments =>
        {
            callee.WasCalled |= !paths.IsInitializing;
            return invoke(arguments);
        });
    }

    /// <summary>A delegate of an instance or extension method, on one value.</summary>
    private Function Bound(IMethodReferenceOperation reference, Value value)
    {
        var (callee, type) = (reference.Method, TypeOf(reference.Instance!));

        // A struct is boxed once, so that calls may change it.
        var box = type.IsValueType ? paths.NewCell(value) : new Cell(value, default);
        Capture[] captures = [new(null, box, type)];
        if (callee.IsExtensionMethod || callee.ContainingType.IsExtension)
        {
            return NewFunction(Named(callee, null, captures), arguments => CallOn(callee, paths.Read(box), type, arguments, reference));
        }

        var owner = reference.Instance!.Syntax is BaseExpressionSyntax ? null : type;
        var receiver = type.IsValueType ? box : NotNull(value);
        var identity = Named(callee, owner is null ? null : (value as Instance)?.Type ?? owner, captures);
        return NewFunction(identity, arguments => Call(callee, receiver, owner, arguments, reference));
    }

    /// <summary>A method that has a name. Where <paramref name="actual"/> is given, it is the override for that type.</summary>
    private Callee Named(IMethodSymbol callee, ITypeSymbol? actual, Capture[] captures)
    {
        var target = Override(callee, actual);
        var home = target.IsAbstract ? actual as INamedTypeSymbol : HomeOf(target);
        return new Callee(target, home is { TypeKind: TypeKind.Interface } && target.IsAbstract ? null : home, () => captures);
    }

    private INamedTypeSymbol HomeOf(IMethodSymbol callee)
    {
        var type = callee.ContainingType;
        return (INamedTypeSymbol)types.Resolve(type.IsExtension ? type.ContainingType : type);
    }

    private Callee Closure(IMethodSymbol function) => new(function, HomeOf(function), () => Captures(function));

    private IEnumerable<Capture> Captures(IMethodSymbol function)
    {
        var (symbols, usesThis) = Mentions(function);
        foreach (var symbol in symbols)
        {
            var type = types.Resolve(symbol is ILocalSymbol local ? local.Type : Layout.TypeOf(symbol));
            if (variables.TryGetValue(symbol, out var cell))
            {
                yield return new Capture(symbol, cell, type);
            }
            else if (symbol.ContainingSymbol is IMethodSymbol { MethodKind: MethodKind.Constructor } && symbol is IParameterSymbol)
            {
                // A primary constructor's parameter lives in the object, unless only initializers use it.
                if (Layout.FieldOf(symbol) is not null)
                {
                    usesThis = true;
                }
                else if (SlotOf(self, symbol) is Cell slot)
                {
                    yield return new Capture(symbol, slot, type);
                }
            }
        }

        if (usesThis && self is Instance instance)
        {
            yield return new Capture(null, new Cell(instance, default), instance.Type);
        }
    }

    /// <summary>The outer variables that a function names, itself or through local functions, and whether it names this.</summary>
    private (List<ISymbol> Variables, bool UsesThis) Mentions(IMethodSymbol function)
    {
        var (symbols, usesThis) = (new List<ISymbol>(), false);
        var functions = new List<IMethodSymbol> { function.OriginalDefinition };
        for (var i = 0; i < functions.Count; i++)
        {
            foreach (var operation in session.Sources.Body(functions[i]).DescendantsAndSelf())
            {
                var callee = (operation as IInvocationOperation)?.TargetMethod ?? (operation as IMethodReferenceOperation)?.Method;
                if (callee is { MethodKind: MethodKind.LocalFunction }
                    && !functions.Contains(callee.OriginalDefinition, SymbolEqualityComparer.Default))
                {
                    functions.Add(callee.OriginalDefinition);
                }

                var variable = (operation as ILocalReferenceOperation)?.Local
                    ?? (ISymbol?)(operation as IParameterReferenceOperation)?.Parameter;
                if (variable is not null && !operation.ConstantValue.HasValue)
                {
                    symbols.Add(variable);
                }

                usesThis |= operation is IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance }
                    && operation.Parent is not IInvocationOperation { TargetMethod.MethodKind: MethodKind.LocalFunction };
            }
        }

        bool IsOuter(ISymbol symbol) => !functions.Contains(symbol.ContainingSymbol, SymbolEqualityComparer.Default);
        return ([.. symbols.Distinct(SymbolEqualityComparer.Default).Where(IsOuter)], usesThis);
    }
}
