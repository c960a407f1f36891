using System.Reflection;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace IpfcHpc.Transforms.Simd.Generator;

/// <summary>The widest vectors that the runtime offers on this processor.</summary>
/// <param name="Vector">The vector of doubles.</param>
/// <param name="Functions">The class of its operations.</param>
/// <param name="Bits">Its width.</param>
internal sealed record VectorUnit(Type Vector, Type Functions, int Bits)
{
    public static VectorUnit Current { get; } =
        Vector512.IsHardwareAccelerated ? new(typeof(Vector512<double>), typeof(Vector512), 512)
        : Vector256.IsHardwareAccelerated ? new(typeof(Vector256<double>), typeof(Vector256), 256)
        : new(typeof(Vector128<double>), typeof(Vector128), 128);

    /// <summary>Registers for a kernel's values. The rest hold operands on their way from memory.</summary>
    public static int Registers => (Avx512F.IsSupported || AdvSimd.Arm64.IsSupported ? 32 : 16) - 3;

    /// <summary>Asks for a cache line without waiting for it, where there is such an instruction.</summary>
    public static MethodInfo? Prefetch => Sse.IsSupported ? typeof(Sse).GetMethod(nameof(Sse.Prefetch0)) : null;

    /// <summary>a b − c in one instruction, where there is one. The runtime does not fold a negation into a multiply-add.</summary>
    public MethodInfo? MultiplySubtract =>
        Bits == 512 ? typeof(Avx512F).GetMethod(nameof(Avx512F.FusedMultiplySubtract), [Vector, Vector, Vector])
        : Fma.IsSupported ? typeof(Fma).GetMethod(nameof(Fma.MultiplySubtract), [Vector, Vector, Vector])
        : null;

    public MethodInfo Function(string name) =>
        name == nameof(Vector512.MultiplyAddEstimate)
            ? Functions.GetMethod(name, [Vector, Vector, Vector])!
            : Functions
                .GetMember(name)
                .Cast<MethodInfo>()
                .First(method => method.GetParameters().All(parameter => parameter.ParameterType.IsGenericType))
                .MakeGenericMethod(typeof(double));
}
