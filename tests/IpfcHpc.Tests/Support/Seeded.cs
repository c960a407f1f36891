using CsCheck;

namespace IpfcHpc.Tests.Support;

internal static class Seeded
{
    /// <summary>The same samples on every run. CsCheck's own seed fixes only the first.</summary>
    public static IEnumerable<T> Samples<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 2020);
        return Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _));
    }

    public static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    /// <summary>Evenly spread: CsCheck's own doubles favour round and tiny values.</summary>
    public static Gen<double> Between(double least, double most) =>
        Gen.Int[0, 1_000_000].Select(n => least + (most - least) * n / 1e6);
}
