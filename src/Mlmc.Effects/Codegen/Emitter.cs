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
    private readonly Residence[] residences;

    // How many vectors go through each instruction together, so that the latency of one hides behind the others.
    private readonly int ways;
    private readonly LocalBuilder[] locals;
    private readonly LocalBuilder cursor;
    private readonly LocalBuilder scratch;

    // Where each load and store is in its row.
    private readonly LocalBuilder[] addresses;

    // The code reads its literals from memory. The JIT would hoist them out of the loop, into registers that the ways need.
    private readonly List<ulong> literals = [];
    private readonly LocalBuilder firstLiteral;

    private Emitter(Routine routine, InstructionSet set, ILGenerator il)
    {
        (code, this.set, this.il, slots) = (routine.Instructions, set, il, Slots.Assign(routine));
        (cursor, scratch) = (il.DeclareLocal(typeof(nint)), il.DeclareLocal(typeof(nint)));
        (firstLiteral, addresses) = (il.DeclareLocal(typeof(ulong).MakeByRefType()), new LocalBuilder[code.Length]);

        // Integer instructions are quick, so fewer ways keep them busy, and spilling registers would cost more than it hid.
        var isInteger = !code.Any(instruction => instruction.Primitive is >= Primitive.Add and <= Primitive.Smaller);
        ways = isInteger && 4 * (slots.Count - 2) > set.Registers ? 2 : 4;
        residences = Residences.Choose(code, ways, set);
        locals = new LocalBuilder[slots.Count * ways];
        for (var local = 0; local < locals.Length; local++)
            locals[local] = il.DeclareLocal(set.Vector);
    }

    public static RowCode Emit(Routine routine, InstructionSet set)
    {
        // The delegate is closed over the literals, and so is called without a stub that shifts the other arguments.
        Type[] parameters = [typeof(ulong[]), typeof(void*), typeof(ulong*)];
        var module = typeof(Emitter).Module;
        var method = new DynamicMethod("Row", null, parameters, module, skipVisibility: true) { InitLocals = false };
        var emitter = new Emitter(routine, set, method.GetILGenerator());
        emitter.EmitPrologue();
        emitter.EmitLoop();
        return method.CreateDelegate<RowCode>(emitter.literals.ToArray());
    }

    private void EmitPrologue()
    {
        if (code.Any(instruction => instruction.Primitive == Primitive.Literal))
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4_0);
            il.Emit(OpCodes.Ldelema, typeof(ulong));
            il.Emit(OpCodes.Stloc, firstLiteral);
        }

        if (Array.Exists(residences, residence => residence == Residence.Scratch))
        {
            // One vector more leaves room to round the start up.
            il.Emit(OpCodes.Ldc_I4, (locals.Length + 1) * set.Bytes);
            il.Emit(OpCodes.Localloc);
            il.Emit(OpCodes.Ldc_I4, set.Bytes - 1);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ldc_I4, -set.Bytes);
            il.Emit(OpCodes.And);
            il.Emit(OpCodes.Stloc, scratch);
        }
    }

    private void EmitLoop()
    {
        var top = il.DefineLabel();
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Stloc, cursor);
        il.MarkLabel(top);

        for (var index = 0; index < code.Length; index++)
            EmitInstruction(index);

        PushSum(cursor, ways * set.Bytes);
        il.Emit(OpCodes.Stloc, cursor);
        PushSum(cursor, -Routine.RowBytes);
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Bne_Un, top);
        il.Emit(OpCodes.Ret);
    }

    private void EmitInstruction(int index)
    {
        var instruction = code[index];
        if (instruction.IsConstant)
        {
            PushConstantAddress(instruction);
            il.Emit(OpCodes.Ldind_R8);
            il.Emit(OpCodes.Call, set.Broadcast);
            il.Emit(OpCodes.Stloc, locals[Place(index, 0)]);
            return;
        }

        if (instruction.Primitive is Primitive.Load or Primitive.Store)
        {
            PushArgumentAddress(instruction);
            il.Emit(OpCodes.Ldind_I);
            il.Emit(OpCodes.Ldloc, cursor);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Stloc, addresses[index] = il.DeclareLocal(typeof(nint)));
        }

        for (var way = 0; residences[index] != Residence.Row && way < ways; way++)
            EmitWay(index, way);
    }

    private void EmitWay(int index, int way)
    {
        if (code[index].Primitive == Primitive.Store)
        {
            PushSum(addresses[index], way * set.Bytes);
            PushValue(code[index].A, way);
            il.Emit(OpCodes.Stobj, set.Vector);
        }
        else if (residences[index] == Residence.Scratch)
        {
            PushSum(scratch, Place(index, way) * set.Bytes);
            PushResult(index, way);
            il.Emit(OpCodes.Stobj, set.Vector);
        }
        else
        {
            PushResult(index, way);
            il.Emit(OpCodes.Stloc, locals[Place(index, way)]);
        }
    }

    private void PushValue(int index, int way)
    {
        switch (residences[index])
        {
            case Residence.Row:
                PushResult(index, way);
                break;
            case Residence.Scratch:
                // Without volatile, the JIT would keep what it has read in a register for the next use.
                PushSum(scratch, Place(index, way) * set.Bytes);
                il.Emit(OpCodes.Volatile);
                il.Emit(OpCodes.Ldobj, set.Vector);
                break;
            default:
                il.Emit(OpCodes.Ldloc, locals[Place(index, way)]);
                break;
        }
    }

    private void PushResult(int index, int way)
    {
        var instruction = code[index];
        if (instruction.Primitive == Primitive.Load)
        {
            PushSum(addresses[index], way * set.Bytes);
            il.Emit(OpCodes.Ldobj, set.Vector);
            return;
        }

        var intrinsic = set[instruction.Primitive];
        for (var operand = 0; operand < instruction.Arity; operand++)
        {
            PushValue(instruction[operand], way);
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

    private void PushConstantAddress(Instruction instruction)
    {
        if (instruction.Primitive == Primitive.Broadcast)
        {
            PushArgumentAddress(instruction);
            return;
        }

        PushSum(firstLiteral, literals.Count * sizeof(ulong));
        literals.Add(instruction.Immediate);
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
    private int Place(int index, int way) => (slots.OfInstruction[index] * ways) + (code[index].IsConstant ? 0 : way);
}
