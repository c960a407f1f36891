namespace IpfcHpc.Transforms.Simd.Generator;

/// <summary>
/// Writes out yₖ = Σⱼ xⱼ exp(±2πi jk/n) as a formula. Outputs are computed when first asked for, and the two
/// signs factor n in opposite order, so a transform that feeds the opposite one does so from registers.
/// </summary>
internal static class Dft
{
    /// <summary>Above this, a factor no longer fits the registers, and twiddle factors are the smaller cost.</summary>
    private const int LargestPrimeFactorStep = 16;

    public static Func<int, Pair> Transform(int n, int sign, Func<int, Pair> x)
    {
        var (n1, n2) = Factors(n, sign);
        if (n1 == 1 || n2 == 1)
        {
            Pair[]? y = null;
            return k => (y ??= Prime([.. Enumerable.Range(0, n).Select(x)], sign))[k];
        }

        // Good and Thomas's mapping where the factors are coprime; otherwise Cooley and Tukey's.
        var coprime = Coprime(n1, n2);
        Pair[][]? first = null;
        var second = new Func<int, Pair>?[n1];
        return k =>
        {
            first ??=
            [
                .. Enumerable
                    .Range(0, n2)
                    .Select(j2 => All(n1, sign, j1 => x((n2 * j1 + (coprime ? n1 : 1) * j2) % n))),
            ];
            var k1 = k % n1;
            second[k1] ??= Transform(n2, sign, j2 => coprime ? first[j2][k1] : Turn(first[j2][k1], sign * j2 * k1, n));
            return second[k1]!(coprime ? k % n2 : k / n1);
        };
    }

    /// <summary>The outputs in the order that keeps the fewest values alive.</summary>
    public static int[] Order(int n, int sign)
    {
        var (n1, n2) = Factors(n, sign);
        if (n1 == 1 || n2 == 1)
            return [.. Enumerable.Range(0, n)];
        var inner = Order(n2, sign);

        // Groups k₁ and −k₁ side by side: a real transform needs outputs k and −k together.
        return
        [
            .. Enumerable
                .Range(0, n)
                .OrderBy(k => Math.Min(2 * (k % n1), 2 * (n1 - k % n1) + 1))
                .ThenBy(k => Array.IndexOf(inner, Coprime(n1, n2) ? k % n2 : k / n1)),
        ];
    }

    private static Pair[] All(int n, int sign, Func<int, Pair> x)
    {
        var (y, values) = (Transform(n, sign, x), new Pair[n]);
        foreach (var k in Order(n, sign))
            values[k] = y(k);
        return values;
    }

    private static (int First, int Second) Factors(int n, int sign)
    {
        var (small, coprime) = (1, false);
        for (var factor = 2; factor * factor <= n; factor++)
        {
            var suits = Coprime(factor, n / factor) && n / factor <= LargestPrimeFactorStep;
            if (n % factor == 0 && (suits || !coprime))
                (small, coprime) = (factor, suits);
        }

        return sign > 0 ? (n / small, small) : (small, n / small);
    }

    private static bool Coprime(int a, int b) => b == 0 ? a == 1 : Coprime(b, a % b);

    /// <summary>Uses the symmetry of the cosines and sines about j = n/2.</summary>
    private static Pair[] Prime(Pair[] x, int sign)
    {
        var n = x.Length;
        if (n == 2)
            return [x[0] + x[1], x[0] - x[1]];
        var halves = Enumerable
            .Range(1, n / 2)
            .Select(j => (J: j, Even: x[j] + x[n - j], Odd: x[j] - x[n - j]))
            .ToArray();
        var y = new Pair[n];
        y[0] = halves.Aggregate(x[0], (sum, half) => sum + half.Even);
        for (var k = 1; 2 * k < n; k++)
        {
            var (even, odd) = (x[0], default(Pair));
            foreach (var half in halves)
            {
                var (cos, sin) = Root(sign * half.J * k, n);
                (even, odd) = (even + cos * half.Even, odd + sin * half.Odd);
            }

            (y[k], y[n - k]) = (even + odd.TimesI(), even - odd.TimesI());
        }

        return y;
    }

    private static Pair Turn(Pair x, int power, int n)
    {
        var (cos, sin) = Root(power, n);
        return cos * x + sin * x.TimesI();
    }

    /// <summary>exp(2πi power/n), from an angle of the first octant, where rounding it does least harm.</summary>
    private static (double Cos, double Sin) Root(int power, int n)
    {
        var (quadrant, rest) = Math.DivRem(4 * ((power % n + n) % n), n);
        var angle = Math.Min(rest, n - rest) / (2.0 * n);
        var (cos, sin) =
            2 * rest <= n ? (double.CosPi(angle), double.SinPi(angle)) : (double.SinPi(angle), double.CosPi(angle));
        return quadrant switch
        {
            0 => (cos, sin),
            1 => (-sin, cos),
            2 => (-cos, -sin),
            _ => (sin, -cos),
        };
    }
}
