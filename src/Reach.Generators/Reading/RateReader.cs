using Microsoft.CodeAnalysis;
using Reach.Generators.Reading.Execution;
using Reach.Generators.Reading.Values;
using Reach.Generators.Symbolics;

namespace Reach.Generators.Reading;

/// <summary>Calls F on symbolic inputs, just as the generated code calls it on numbers, and collects its outputs.</summary>
internal sealed class RateReader(Session session, EntryPoint entry)
{
    private readonly Machine machine = session.Machine;
    private readonly Frame frame = new(session, new TypeMap(session.Sources.Compilation), null);

    public Node[] Read()
    {
        var (signature, paths) = (entry.Signature, machine.Paths);
        var rates = machine.NewArray(Value.Unassigned, signature.States);
        Value Argument(ArgumentRole role) => role switch
        {
            ArgumentRole.Time => new Varying(machine.Graph.Time, mayBeMinusZero: false),
            ArgumentRole.State => Inputs(entry.State, 0, signature.States),
            ArgumentRole.Parameters => Inputs(entry.Parameter, signature.States, signature.Parameters),
            _ => rates,
        };

        var result = frame.Invoke(
            entry.Method, null, [.. signature.Arguments.Select((role, i) =>
                entry.Method.Parameters[i].RefKind == RefKind.None ? Argument(role) : paths.NewCell(Argument(role)))]);
        var outputs = entry.State is { Constructor.ContainingType: var type } state
            ? state.Shape.Members.Select(name => paths.Map(result, record => paths.Read(frame.Member(type.IsValueType ? paths.NewCell(record) : record, type, name))))
            : rates.Cells.Select(Assigned);
        return [.. outputs.Select(output => machine.Calculator.ToNode(paths.Map(output, side => new Varying(machine.Calculator.ToNode(side)))))];
    }

    private Value Assigned(Cell cell, int index)
    {
        var span = entry.Method.Parameters[^1].Name;
        return machine.Paths.Map(cell.Content, value => value == Value.Unassigned ? throw new Refusal(Diagnostics.Unassigned, $"{span}[{index}]", span) : value);
    }

    private Value Inputs(RecordType? record, int start, int count)
    {
        // Inputs are real numbers. Only a map's state is whatever F returned, -0 included.
        var mayBeMinusZero = entry.Signature.IsDiscrete && start == 0;
        Value[] inputs = [.. Enumerable.Range(start, count).Select(index => new Varying(machine.Graph.Input(index), mayBeMinusZero))];
        if (record is null)
        {
            return machine.ArrayOf(inputs);
        }

        var receiver = frame.Construct(record.Constructor, record.Shape.HasConstructor ? inputs : []);
        for (var i = 0; i < count && !record.Shape.HasConstructor; i++)
        {
            machine.Paths.Write(frame.Member(receiver, record.Constructor.ContainingType, record.Shape.Members[i]), inputs[i]);
        }

        return receiver is Place ? machine.Paths.Read(receiver) : receiver;
    }
}
