using System.Numerics;
using Microsoft.CodeAnalysis;
using Reach.Generators.Symbolics;

namespace Reach.Generators.Reading.Values;

/// <summary>What the reader knows about a C# value. A nullable value is its content or <see cref="Null"/>.</summary>
internal abstract class Value
{
    public static Value Null { get; } = new Marker();

    /// <summary>What C# guarantees is never read: a local before its assignment, or the result of a void call.</summary>
    public static Value Unset { get; } = new Marker();

    /// <summary>Arbitrary memory, which must not be read.</summary>
    public static Value Unassigned { get; } = new Marker();

    /// <summary>Whether C# may hold this as -0.0, which the graph's real numbers do not tell from 0.</summary>
    public virtual bool MayBeMinusZero => false;

    /// <summary>A value that is the same as no other.</summary>
    public static Value Unique() => new Marker();

    /// <summary>Whether two values are certainly the same.</summary>
    public static bool Same(Value a, Value b) => a == b || (a, b) switch
    {
        (Integer x, Integer y) => x.Value == y.Value,
        (Number x, Number y) => x.Value.Equals(y.Value) && x.MayBeMinusZero == y.MayBeMinusZero,
        (Varying x, Varying y) => x.Node == y.Node && x.MayBeMinusZero == y.MayBeMinusZero,
        (Text x, Text y) => x.Value == y.Value,
        (Jump x, Jump y) => SymbolEqualityComparer.Default.Equals(x.Label, y.Label),
        _ => false,
    };

    /// <summary>The value of a primitive, or null for any other object.</summary>
    public static Value? Of(object? constant) => constant switch
    {
        null => Null,
        bool truth => Truth.Of(truth),
        double number => new Number(number),
        float number => new Number(number),
        string text => new Text(text),
        char letter => new Integer(letter),
        ulong whole => new Integer(whole),
        sbyte or byte or short or ushort or int or uint or long => new Integer(((IConvertible)constant).ToInt64(null)),
        _ => null,
    };

    private sealed class Marker : Value;
}

/// <summary>A known integer, character or enum member.</summary>
internal sealed class Integer(BigInteger value) : Value
{
    public BigInteger Value => value;
}

/// <summary>A known double or float.</summary>
internal sealed class Number(double value) : Value
{
    public double Value => value;

    public override bool MayBeMinusZero => value == 0 && BitConverter.DoubleToInt64Bits(value) < 0;
}

/// <summary>A double that depends on time or the inputs, or an integer that depends on time.</summary>
internal sealed class Varying(Node node, bool mayBeMinusZero = true) : Value
{
    public Node Node => node;

    public override bool MayBeMinusZero => mayBeMinusZero;

    /// <summary>One side of the Select that this is.</summary>
    public Varying Side(bool isPositive) => new(isPositive ? node.B : node.C, mayBeMinusZero);
}

internal sealed class Truth : Value
{
    public static Truth True { get; } = new();

    public static Truth False { get; } = new();

    public static Truth Of(bool value) => value ? True : False;
}

internal sealed class Text(string value) : Value
{
    public string Value => value;
}

/// <summary>guard &gt; 0 ? positive : otherwise, for what the graph cannot hold. A condition is a choice between truths.</summary>
internal sealed class Choice(Node guard, Value positive, Value otherwise, SyntaxNode origin) : Value
{
    public Node Guard => guard;

    public Value Positive => positive;

    public Value Otherwise => otherwise;

    /// <summary>The code that made the comparison.</summary>
    public SyntaxNode Origin => origin;
}

/// <summary>A struct, tuple, index, range or anonymous object, by its slots. It is never changed in place.</summary>
internal sealed class Aggregate(params Value[] items) : Value
{
    public Value[] Items => items;
}

/// <summary>An object of one of the user's classes; or a boxed struct, which is its only slot.</summary>
internal sealed class Instance(ITypeSymbol type, params Cell[] slots) : Value
{
    public ITypeSymbol Type => type;

    public Cell[] Slots => slots;
}

/// <summary>A delegate.</summary>
internal sealed class Function(Callee callee, Func<Value[], Value> invoke) : Value
{
    public Callee Callee => callee;

    public Value Invoke(params Value[] arguments) => invoke(arguments);
}

/// <summary>Where control is heading: on to the next statement, out of the method, or to a label.</summary>
internal sealed class Jump(ILabelSymbol label) : Value
{
    public static Value None { get; } = new Unlabelled();

    public static Value Return { get; } = new Unlabelled();

    public ILabelSymbol Label => label;

    private sealed class Unlabelled : Value;
}

/// <summary>A static field whose initializer was refused. That matters only if F reads it.</summary>
internal sealed class Unreadable(Exception reason) : Value
{
    public Exception Reason => reason;
}
