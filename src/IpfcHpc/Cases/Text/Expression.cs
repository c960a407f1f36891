using System.Globalization;
using System.Text.RegularExpressions;
using NCalc;

namespace IpfcHpc.Cases.Text;

/// <summary>
/// Arithmetic in case files. NCalc parses it; numbers and operators are handled here, so that every value is a
/// correctly rounded double, 1/2 is 0.5, and ^ is a power rather than NCalc's exclusive or.
/// </summary>
internal static partial class Expression
{
    public const int LongestText = 10_000;
    public const int DeepestNesting = 64;
    private const int MostPowers = 500;

    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
        ["sinh"] = Math.Sinh,
        ["cosh"] = Math.Cosh,
        ["tanh"] = Math.Tanh,
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["ln"] = Math.Log,
        ["log10"] = Math.Log10,
        ["sqrt"] = Math.Sqrt,
        ["cbrt"] = Math.Cbrt,
        ["abs"] = Math.Abs,
        ["floor"] = Math.Floor,
        ["ceil"] = Math.Ceiling,
    };

    private static readonly Dictionary<string, Func<double, double, double>> FunctionsOfTwo = new()
    {
        ["pow"] = Math.Pow,
        ["atan2"] = Math.Atan2,
        ["min"] = Math.Min,
        ["max"] = Math.Max,
    };

    /// <exception cref="FormatException">With what is wrong.</exception>
    public static double Evaluate(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain)
            ? plain
            : Compile(text, 0)([]);

    /// <summary>A function of x1 … xn.</summary>
    /// <exception cref="FormatException">With what is wrong.</exception>
    public static Func<double[], double> Compile(string text, int variables)
    {
        if (text.Length > LongestText)
            throw new FormatException($"it is longer than the limit of {LongestText} characters");
        var leaves = new Dictionary<string, Func<double[], double>>();
        var tokens = Tokens(text, variables, leaves);
        BracketSignedExponents(tokens);
        try
        {
            return Build(
                LogicalExpressionParser.Parse(
                    string.Join(' ', tokens),
                    new LogicalExpressionParserOptions(),
                    CultureInfo.InvariantCulture
                ),
                leaves
            );
        }
        catch (Exception e) when (e is NCalc.Exceptions.NCalcException or InvalidOperationException)
        {
            throw new FormatException("an operator, a number or a bracket is missing or out of place", e);
        }
    }

    /// <summary>Numbers, constants and variables become names of <paramref name="leaves"/>.</summary>
    private static List<string> Tokens(string text, int variables, Dictionary<string, Func<double[], double>> leaves)
    {
        var (tokens, depth) = (new List<string>(), 0);
        foreach (var token in Token().Matches(TextFile.Plain(text).ToLowerInvariant()).Select(match => match.Value))
        {
            depth +=
                token == "(" ? 1
                : token == ")" ? -1
                : 0;
            if (depth > DeepestNesting)
                throw new FormatException($"its brackets are nested deeper than the limit of {DeepestNesting}");
            var unary = tokens is [] or [.., "(" or "," or "+" or "-" or "*" or "/" or "**"];
            if (token == "-" && tokens is [.., "-" or "+"])
                tokens[^1] = tokens[^1] == "-" ? "+" : "-";
            else if (token is "^" or "×" or "·")
                tokens.Add(token == "^" ? "**" : "*");
            else if (
                token is "(" or ")" or "," or "+" or "-" or "*" or "/" or "**"
                || Functions.ContainsKey(token)
                || FunctionsOfTwo.ContainsKey(token)
            )
                tokens.Add(token);
            else
                tokens.Add(Named(Leaf(token, variables), leaves));
            if (
                tokens[^1] == "+"
                && (token == "+" ? unary : tokens is [_] or [.., "(" or "," or "*" or "/" or "**", _])
            )
                tokens.RemoveAt(tokens.Count - 1);
        }

        return tokens.Count(token => token == "**") <= MostPowers
            ? tokens
            : throw new FormatException($"it has more than {MostPowers} powers");
    }

    private static string Named(Func<double[], double> leaf, Dictionary<string, Func<double[], double>> leaves)
    {
        var name = $"v{leaves.Count}";
        leaves[name] = leaf;
        return name;
    }

    private static Func<double[], double> Leaf(string token, int variables)
    {
        if (token is ['x', >= '1' and <= '9' and var digit] && digit - '1' < variables)
            return x => x[digit - '1'];
        var value =
            token is "pi" or "π" ? Math.PI
            : token is "e" ? Math.E
            : token[0] is '.' or (>= '0' and <= '9')
            && double.TryParse(token, CultureInfo.InvariantCulture, out var number)
                ? number
            : throw new FormatException(
                $"{TextFile.Quote(token)} is unknown. Use numbers, pi, e, {(variables > 0 ? $"x1 to x{variables}, " : "")}+ - * / ^, "
                    + $"and {string.Join(", ", Functions.Keys.Concat(FunctionsOfTwo.Keys))}"
            );
        return _ => value;
    }

    /// <summary>NCalc has no a ** -b, so it becomes a ** (-b).</summary>
    private static void BracketSignedExponents(List<string> tokens)
    {
        for (var power = tokens.Count - 2; power >= 0; power--)
        {
            if (tokens[power] != "**" || tokens[power + 1] != "-")
                continue;
            var end = power + 2;
            for (
                var depth = 0;
                end < tokens.Count && (depth > 0 || tokens[end] is not (")" or "," or "+" or "-" or "*" or "/"));
                end++
            )
                depth +=
                    tokens[end] == "(" ? 1
                    : tokens[end] == ")" ? -1
                    : 0;
            tokens.Insert(end, ")");
            tokens.Insert(power + 1, "(");
        }
    }

    private static Func<double[], double> Build(
        LogicalExpression node,
        Dictionary<string, Func<double[], double>> leaves
    )
    {
        switch (node)
        {
            case Identifier name when leaves.TryGetValue(name.Name, out var leaf):
                return leaf;
            case UnaryExpression { Type: UnaryExpressionType.Negate } negation:
                var operand = Build(negation.Expression, leaves);
                return x => -operand(x);
            case BinaryExpression binary:
                var (left, right) = (Build(binary.LeftExpression, leaves), Build(binary.RightExpression, leaves));
                return binary.Type switch
                {
                    BinaryExpressionType.Plus => x => left(x) + right(x),
                    BinaryExpressionType.Minus => x => left(x) - right(x),
                    BinaryExpressionType.Times => x => left(x) * right(x),
                    BinaryExpressionType.Div => x => left(x) / right(x),
                    _ => x => Math.Pow(left(x), right(x)),
                };
            case Function { Parameters.Count: 1 } call
                when Functions.TryGetValue(call.Identifier.Name, out var function):
                var argument = Build(call.Parameters[0], leaves);
                return x => function(argument(x));
            case Function { Parameters.Count: 2 } call
                when FunctionsOfTwo.TryGetValue(call.Identifier.Name, out var function):
                var (first, second) = (Build(call.Parameters[0], leaves), Build(call.Parameters[1], leaves));
                return x => function(first(x), second(x));
            default:
                throw new FormatException(
                    "a function has the wrong arguments, a * is missing, or a comma stands for a decimal point"
                );
        }
    }

    [GeneratedRegex(@"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[a-z_][a-z_0-9.]*|\*\*|\S")]
    private static partial Regex Token();
}
