using System.Diagnostics.CodeAnalysis;

namespace IpfcHpc.Parallel.Tasks;

/// <summary>
/// A queue between two threads that share a core. Its taker sleeps at once. .NET's blocking queues first yield the
/// core, and a thread that has yielded to a busy one gets no turn for milliseconds, while one that wakes gets it soon.
/// </summary>
internal sealed class Handover<T>
{
    private readonly Queue<T> _items = [];

    public void Add(T item)
    {
        lock (_items)
        {
            _items.Enqueue(item);
            Monitor.Pulse(_items);
        }
    }

    /// <summary>False if nothing came in time. Only one thread may take.</summary>
    public bool TryTake([MaybeNullWhen(false)] out T item, int milliseconds)
    {
        lock (_items)
        {
            if (_items.Count == 0 && milliseconds != 0)
                Monitor.Wait(_items, milliseconds);
            return _items.TryDequeue(out item);
        }
    }
}
