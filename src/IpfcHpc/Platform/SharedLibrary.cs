using System.Runtime.InteropServices;

namespace IpfcHpc.Platform;

/// <summary>A native library, found by its usual names or by the variable that overrides them.</summary>
internal sealed class SharedLibrary
{
    private SharedLibrary(string name, nint handle) => (Name, Handle) = (name, handle);

    public string Name { get; }

    public nint Handle { get; }

    /// <summary>Loads the first of <paramref name="names"/> that loads and suits, or says how to get one.</summary>
    public static SharedLibrary Load(
        string title,
        string variable,
        IEnumerable<string> names,
        string cure,
        Func<SharedLibrary, bool>? suits = null
    )
    {
        if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } chosen)
        {
            try
            {
                return new SharedLibrary(chosen, NativeLibrary.Load(chosen));
            }
            catch (Exception e) when (e is DllNotFoundException or BadImageFormatException)
            {
                var reason = e.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries)[^1];
                throw new MachineException(
                    $"{variable} names {title} as '{chosen}', which does not load ({reason}). "
                        + $"Correct the variable, or unset it and {cure}.",
                    e
                );
            }
        }

        foreach (var name in names)
        {
            if (
                NativeLibrary.TryLoad(name, out var handle)
                && new SharedLibrary(name, handle) is var library
                && suits?.Invoke(library) != false
            )
                return library;
        }

        throw new MachineException($"{title} was not found. To get it, {cure}, or name its file in {variable}.");
    }

    public bool Has(string symbol) => NativeLibrary.TryGetExport(Handle, symbol, out _);

    /// <summary>The address of a function or variable.</summary>
    public nint this[string symbol] =>
        NativeLibrary.TryGetExport(Handle, symbol, out var address)
            ? address
            : throw new MachineException(
                $"'{Name}' has no {symbol}, so it is not the library that ipfc needs. Run 'ipfc doctor'."
            );
}
