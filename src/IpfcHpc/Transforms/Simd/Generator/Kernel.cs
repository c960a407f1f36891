using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using IpfcHpc.Spectral;

namespace IpfcHpc.Transforms.Simd.Generator;

/// <summary>
/// A formula as machine code. Dynamic methods are fully optimised from their first call. Narrower
/// processors run the same operations on the eight lanes in turn, and so get the same bits.
/// </summary>
internal sealed unsafe class Kernel
{
    private static readonly VectorUnit Unit = VectorUnit.Current;
    private static readonly MethodInfo Add = Unit.Function(nameof(Vector512.Add));
    private static readonly MethodInfo Subtract = Unit.Function(nameof(Vector512.Subtract));
    private static readonly MethodInfo Multiply = Unit.Function(nameof(Vector512.Multiply));
    private static readonly MethodInfo Negate = Unit.Function(nameof(Vector512.Negate));
    private static readonly MethodInfo MultiplyAdd = Unit.Function(nameof(Vector512.MultiplyAddEstimate));
    private static readonly MethodInfo? MultiplySubtract = Unit.MultiplySubtract;
    private static readonly Type[] Pointers = [typeof(void*), typeof(void*), typeof(void*), typeof(void*)];

    private readonly Code _code;

    /// <summary>Never freed: kernels are kept for the life of the process.</summary>
    private readonly Lanes* _constants;

    /// <param name="name">For profilers and DOTNET_JitDisasm.</param>
    /// <param name="formula">What to compute.</param>
    /// <param name="reservedSlots">Scratch slots that the formula itself uses.</param>
    public Kernel(string name, Formula formula, int reservedSlots)
    {
        var allocation = new RegisterAllocator(formula, VectorUnit.Registers, reservedSlots);
        ScratchSlots = allocation.ScratchSlots;
        Operations = allocation.Parts.Sum(part => part.Count(instruction => instruction.Operation > Operation.Store));
        _constants = (Lanes*)
            NativeMemory.AlignedAlloc((nuint)(formula.Constants.Count * sizeof(Lanes)), (nuint)sizeof(Lanes));
        for (var i = 0; i < formula.Constants.Count; i++)
            new Span<double>(_constants + i, Modes.Count).Fill(formula.Constants[i]);
        _code = Driver(name, allocation.Parts.ConvertAll(part => Method(name, part))).CreateDelegate<Code>(this);
    }

    private delegate void Code(void* source, void* target, void* scratch, void* constants);

    /// <summary>Vectors of scratch memory that a call needs.</summary>
    public int ScratchSlots { get; }

    /// <summary>Arithmetic instructions on eight lanes in one call.</summary>
    public int Operations { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(Modes* source, Modes* target, Lanes* scratch) => _code(source, target, scratch, _constants);

    private static DynamicMethod Driver(string name, List<DynamicMethod> parts)
    {
        var method = new DynamicMethod($"{name}_lanes", null, [typeof(Kernel), .. Pointers], typeof(Kernel));
        var il = method.GetILGenerator();
        for (var bytes = 0; bytes < sizeof(Lanes); bytes += Unit.Bits / 8)
        {
            foreach (var part in parts)
            {
                for (var pointer = 1; pointer <= Pointers.Length; pointer++)
                    Address(il, pointer, bytes);
                il.Emit(OpCodes.Call, part);
            }
        }

        il.Emit(OpCodes.Ret);
        return method;
    }

    private static DynamicMethod Method(string name, List<Instruction> instructions)
    {
        var method = new DynamicMethod(name, null, Pointers, typeof(Kernel)) { InitLocals = false };
        var il = method.GetILGenerator(16 * instructions.Count + 16);
        var registers = Enumerable.Range(0, VectorUnit.Registers).Select(_ => il.DeclareLocal(Unit.Vector)).ToArray();
        foreach (var (operation, result, inputs) in instructions)
        {
            if (result.Register < 0)
                Address(il, result.Place);
            foreach (var input in inputs)
            {
                if (input.Register >= 0)
                {
                    il.Emit(OpCodes.Ldloc, registers[input.Register]);
                    continue;
                }

                Address(il, input.Place);
                il.Emit(OpCodes.Ldobj, Unit.Vector);
            }

            if (operation == Operation.MultiplySubtract && MultiplySubtract is null)
                il.Emit(OpCodes.Call, Negate);
            if (operation > Operation.Store)
                il.Emit(OpCodes.Call, Function(operation));
            if (result.Register < 0)
                il.Emit(OpCodes.Stobj, Unit.Vector);
            else
                il.Emit(OpCodes.Stloc, registers[result.Register]);
        }

        il.Emit(OpCodes.Ret);
        return method;
    }

    private static MethodInfo Function(Operation operation) =>
        operation switch
        {
            Operation.Add => Add,
            Operation.Subtract => Subtract,
            Operation.Multiply => Multiply,
            Operation.MultiplySubtract => MultiplySubtract ?? MultiplyAdd,
            _ => MultiplyAdd,
        };

    private static void Address(ILGenerator il, Place place) =>
        Address(il, (int)place.Area, checked(place.Offset * sizeof(Lanes)));

    private static void Address(ILGenerator il, int argument, int bytes)
    {
        il.Emit(OpCodes.Ldarg_S, (byte)argument);
        il.Emit(OpCodes.Ldc_I4, bytes);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
    }
}
