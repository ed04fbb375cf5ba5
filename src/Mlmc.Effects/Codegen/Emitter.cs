using System.Reflection.Emit;
using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>Emits a routine as a loop over a row. It calls the intrinsics directly, so nothing depends on inlining.</summary>
internal sealed class Emitter
{
    private readonly ImmutableArray<Instruction> code;
    private readonly InstructionSet set;
    private readonly ILGenerator il;
    private readonly Slots slots;
    private readonly int ways;
    private readonly LocalBuilder[] locals;
    private readonly LocalBuilder cursor;
    private readonly LocalBuilder address;

    // The code reads its literals from memory. The JIT would hoist them out of the loop, into registers that the ways need.
    private readonly List<ulong> literals = [];
    private readonly LocalBuilder firstLiteral;

    private Emitter(Routine routine, InstructionSet set, ILGenerator il)
    {
        (code, this.set, this.il, slots) = (routine.Instructions, set, il, Slots.Assign(routine));
        (cursor, address) = (il.DeclareLocal(typeof(nint)), il.DeclareLocal(typeof(nint)));
        firstLiteral = il.DeclareLocal(typeof(ulong).MakeByRefType());
        ways = Interleaving.WaysOf(routine, slots, set);
        locals = new LocalBuilder[slots.Count * ways];
        for (var local = 0; local < locals.Length; local++)
            locals[local] = il.DeclareLocal(set.Vector);
    }

    public static RowCode Emit(Routine routine, InstructionSet set)
    {
        // A delegate that is closed over a first argument is called without a stub that shifts the others.
        Type[] parameters = [typeof(ulong[]), typeof(void*), typeof(ulong*)];
        var module = typeof(Emitter).Module;
        var method = new DynamicMethod("Row", null, parameters, module, skipVisibility: true) { InitLocals = false };
        var emitter = new Emitter(routine, set, method.GetILGenerator());
        emitter.EmitLoop();
        return method.CreateDelegate<RowCode>(emitter.literals.ToArray());
    }

    private void EmitLoop()
    {
        var top = il.DefineLabel();
        if (code.Any(instruction => instruction.Primitive == Primitive.Literal))
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4_0);
            il.Emit(OpCodes.Ldelema, typeof(ulong));
            il.Emit(OpCodes.Stloc, firstLiteral);
        }

        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Stloc, cursor);
        il.MarkLabel(top);
        EmitTurn(ways);

        var (turns, leftOver) = Math.DivRem(Routine.RowBytes / set.Bytes, ways);
        PushSum(cursor, ways * set.Bytes);
        il.Emit(OpCodes.Stloc, cursor);
        PushSum(cursor, -turns * ways * set.Bytes);
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Bne_Un, top);
        if (leftOver > 0)
            EmitTurn(leftOver);
        il.Emit(OpCodes.Ret);
    }

    private void EmitTurn(int vectors)
    {
        for (var index = 0; index < code.Length; index++)
            EmitInstruction(index, vectors);
    }

    private void EmitInstruction(int index, int vectors)
    {
        var instruction = code[index];
        switch (instruction.Primitive)
        {
            case Primitive.Literal:
                PushSum(firstLiteral, literals.Count * sizeof(ulong));
                literals.Add(instruction.Immediate);
                il.Emit(OpCodes.Ldind_R8);
                il.Emit(OpCodes.Call, set.Broadcast);
                il.Emit(OpCodes.Stloc, Local(index, 0));
                return;
            case Primitive.Broadcast:
                PushArgument(instruction, OpCodes.Ldind_R8);
                il.Emit(OpCodes.Call, set.Broadcast);
                il.Emit(OpCodes.Stloc, Local(index, 0));
                return;
            case Primitive.Load or Primitive.Store:
                PushArgument(instruction, OpCodes.Ldind_I);
                il.Emit(OpCodes.Ldloc, cursor);
                il.Emit(OpCodes.Add);
                il.Emit(OpCodes.Stloc, address);
                break;
        }

        for (var way = 0; way < vectors; way++)
            EmitWay(index, way);
    }

    private void EmitWay(int index, int way)
    {
        var instruction = code[index];
        switch (instruction.Primitive)
        {
            case Primitive.Store:
                PushSum(address, way * set.Bytes);
                il.Emit(OpCodes.Ldloc, Local(instruction.A, way));
                il.Emit(OpCodes.Stobj, set.Vector);
                return;
            case Primitive.Load:
                PushSum(address, way * set.Bytes);
                il.Emit(OpCodes.Ldobj, set.Vector);
                break;
            default:
                PushResult(instruction, way);
                break;
        }

        il.Emit(OpCodes.Stloc, Local(index, way));
    }

    private void PushResult(Instruction instruction, int way)
    {
        var intrinsic = set[instruction.Primitive];
        for (var operand = 0; operand < instruction.Arity; operand++)
        {
            il.Emit(OpCodes.Ldloc, Local(instruction[operand], way));
            if (intrinsic.CastOperand is not null)
                il.Emit(OpCodes.Call, intrinsic.CastOperand);

            // The JIT merges two exclusive ors only when they are in one expression.
            if (instruction.Primitive == Primitive.Xor3 && operand == 1)
                il.Emit(OpCodes.Call, intrinsic.Method);
        }

        if (instruction.Primitive is Primitive.ShiftLeft or Primitive.ShiftRight)
            il.Emit(OpCodes.Ldc_I4, (int)instruction.Immediate);
        if (instruction.Primitive == Primitive.Gather)
            PushArgumentAddress(instruction);
        il.Emit(OpCodes.Call, intrinsic.Method);
        if (intrinsic.CastResult is not null)
            il.Emit(OpCodes.Call, intrinsic.CastResult);
    }

    private void PushArgument(Instruction instruction, OpCode read)
    {
        PushArgumentAddress(instruction);
        il.Emit(read);
    }

    private void PushArgumentAddress(Instruction instruction)
    {
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Ldc_I4, (int)instruction.Immediate * sizeof(ulong));
        il.Emit(OpCodes.Add);
    }

    private void PushSum(LocalBuilder pointer, int bytes)
    {
        il.Emit(OpCodes.Ldloc, pointer);
        il.Emit(OpCodes.Ldc_I4, bytes);
        il.Emit(OpCodes.Add);
    }

    // A constant is one vector for all the ways.
    private LocalBuilder Local(int index, int way) => locals[
        (slots.OfInstruction[index] * ways) + (code[index].Primitive is Primitive.Literal or Primitive.Broadcast ? 0 : way)];
}
