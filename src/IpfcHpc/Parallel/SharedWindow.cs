namespace IpfcHpc.Parallel;

/// <summary>One zeroed, aligned block for each rank of a node, at the addresses that this process sees.</summary>
internal sealed class SharedWindow(nint[] blocks, Action release) : IDisposable
{
    public nint BlockOf(int rank) => blocks[rank];

    public void Dispose() => release();
}
