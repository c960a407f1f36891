using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;

namespace IpfcHpc.Transforms.Simd.Generator;

/// <summary>
/// Writes a kernel's instructions as dynamic methods, which are fully optimised from their first call. Narrower
/// processors run the same operations on the eight lanes in turn, and so get the same bits.
/// </summary>
internal static unsafe class Emitter
{
    /// <summary>The two arguments after the four areas: see <see cref="Kernel.Run"/>.</summary>
    private const int Runs = 4,
        Shift = 5;

    private static readonly VectorUnit Unit = VectorUnit.Current;
    private static readonly int Calls = 8 * sizeof(Lanes) / Unit.Bits;
    private static readonly MethodInfo Add = Unit.Function(nameof(Vector512.Add));
    private static readonly MethodInfo Subtract = Unit.Function(nameof(Vector512.Subtract));
    private static readonly MethodInfo Multiply = Unit.Function(nameof(Vector512.Multiply));
    private static readonly MethodInfo Negate = Unit.Function(nameof(Vector512.Negate));
    private static readonly MethodInfo MultiplyAdd = Unit.Function(nameof(Vector512.MultiplyAddEstimate));
    private static readonly MethodInfo? MultiplySubtract = Unit.MultiplySubtract;
    private static readonly MethodInfo? Prefetch = VectorUnit.Prefetch;
    private static readonly Type[] Arguments = [.. Enumerable.Repeat(typeof(void*), Shift), typeof(nint)];

    /// <summary>A method of <see cref="Kernel"/> that calls every part on every vector of the lanes.</summary>
    public static DynamicMethod Emit(string name, List<List<Instruction>> parts, Lookahead lookahead)
    {
        var requests = Prefetch is null ? [] : lookahead.Requests(Calls);
        var (methods, done, total) = (new List<DynamicMethod>(), 0, parts.Sum(part => part.Count));
        foreach (var part in parts)
        {
            var share = (requests.Length * done / total)..(requests.Length * (done + part.Count) / total);
            methods.Add(Part(name, part, requests[share]));
            done += part.Count;
        }

        var driver = new DynamicMethod($"{name}_lanes", null, [typeof(Kernel), .. Arguments], typeof(Kernel));
        var il = driver.GetILGenerator();
        for (var call = 0; call < Calls; call++)
        {
            foreach (var method in methods)
            {
                for (var area = 0; area < Runs; area++)
                    Address(il, 1 + area, call * Unit.Bits / 8);
                Address(il, 1 + Runs, 0);
                Address(il, 1 + Shift, call * Lookahead.CacheLine);
                il.Emit(OpCodes.Call, method);
            }
        }

        il.Emit(OpCodes.Ret);
        return driver;
    }

    private static DynamicMethod Part(string name, List<Instruction> instructions, Request[] requests)
    {
        var method = new DynamicMethod(name, null, Arguments, typeof(Kernel)) { InitLocals = false };
        var il = method.GetILGenerator(16 * (instructions.Count + requests.Length) + 16);
        var registers = Enumerable.Range(0, VectorUnit.Registers).Select(_ => il.DeclareLocal(Unit.Vector)).ToArray();
        var (runStart, next) = (il.DeclareLocal(typeof(nint)), 0);
        for (var i = 0; i < instructions.Count; i++)
        {
            for (; next * instructions.Count < (i + 1) * requests.Length; next++)
                Fetch(il, requests[next], runStart, newRun: next == 0 || requests[next].Offset == 0);
            Compute(il, instructions[i], registers);
        }

        il.Emit(OpCodes.Ret);
        return method;
    }

    private static void Compute(ILGenerator il, Instruction instruction, LocalBuilder[] registers)
    {
        var (operation, result, inputs) = instruction;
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

    private static void Fetch(ILGenerator il, Request request, LocalBuilder runStart, bool newRun)
    {
        if (newRun)
        {
            Address(il, Runs, request.Run * sizeof(nint));
            il.Emit(OpCodes.Ldind_I);
            il.Emit(OpCodes.Ldarg_S, (byte)Shift);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Stloc, runStart);
        }

        il.Emit(OpCodes.Ldloc, runStart);
        AddBytes(il, request.Offset);
        il.Emit(OpCodes.Call, Prefetch!);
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
        AddBytes(il, bytes);
    }

    private static void AddBytes(ILGenerator il, int bytes)
    {
        il.Emit(OpCodes.Ldc_I4, bytes);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
    }
}
