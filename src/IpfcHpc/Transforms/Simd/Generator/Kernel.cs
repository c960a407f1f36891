using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using IpfcHpc.Spectral;

namespace IpfcHpc.Transforms.Simd.Generator;

/// <summary>A formula as machine code, with its constants.</summary>
internal sealed unsafe class Kernel
{
    private readonly Code _code;

    /// <summary>Never freed: kernels are kept for the life of the process.</summary>
    private readonly Lanes* _constants;

    /// <param name="name">For profilers and DOTNET_JitDisasm.</param>
    /// <param name="formula">What to compute.</param>
    /// <param name="reservedSlots">Scratch slots that the formula itself uses.</param>
    /// <param name="lookahead">What to fetch meanwhile.</param>
    public Kernel(string name, Formula formula, int reservedSlots, Lookahead lookahead)
    {
        var allocation = new RegisterAllocator(formula, VectorUnit.Registers, reservedSlots);
        ScratchSlots = allocation.ScratchSlots;
        Operations = allocation.Parts.Sum(part => part.Count(instruction => instruction.Operation > Operation.Store));
        _constants = (Lanes*)
            NativeMemory.AlignedAlloc((nuint)(formula.Constants.Count * sizeof(Lanes)), (nuint)sizeof(Lanes));
        for (var i = 0; i < formula.Constants.Count; i++)
            new Span<double>(_constants + i, Modes.Count).Fill(formula.Constants[i]);
        _code = Emitter.Emit(name, allocation.Parts, lookahead).CreateDelegate<Code>(this);
    }

    private delegate void Code(void* source, void* target, void* scratch, void* constants, void* runs, nint shift);

    /// <summary>Vectors of scratch memory that a call needs.</summary>
    public int ScratchSlots { get; }

    /// <summary>Arithmetic instructions on eight lanes in one call.</summary>
    public int Operations { get; }

    /// <summary>Run i of the lookahead starts at <c>runs[i] + shift</c>. It may lie anywhere: a prefetch never faults.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(Modes* source, Modes* target, Lanes* scratch, nint* runs = null, nint shift = 0) =>
        _code(source, target, scratch, _constants, runs, shift);
}
