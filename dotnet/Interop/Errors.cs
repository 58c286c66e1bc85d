// What a caller asks of an object after one of its calls has failed. The order of members is the vtable's.
using System.Runtime.InteropServices;

namespace CAPEOPEN100
{
    [ComImport, Guid("678C0B10-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeRoot
    {
        [DispId(1)] string name { get; }
    }

    [ComImport, Guid("678C0B11-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeUser
    {
        [DispId(1)] int code { get; }
        [DispId(2)] string description { get; }
        [DispId(3)] string scope { get; }
        [DispId(4)] string interfaceName { get; }
        [DispId(5)] string operation { get; }
        [DispId(6)] string moreInfo { get; }
    }

    [ComImport, Guid("678C0B12-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeUnknown { }

    [ComImport, Guid("678C0B13-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeData { }

    [ComImport, Guid("E29E42B3-E481-45C6-A737-78F4A7FC0391"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeBadArgument
    {
        [DispId(1)] short position { get; }
    }

    [ComImport, Guid("678C0B17-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeInvalidArgument { }

    [ComImport, Guid("678C0B18-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeOutOfBounds { }

    [ComImport, Guid("678C0B29-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeBoundaries
    {
        [DispId(1)] double LowerBound { get; }
        [DispId(2)] double UpperBound { get; }
        [DispId(3)] double value { get; }
        [DispId(4)] string Type { get; }
    }

    [ComImport, Guid("678C0B19-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeImplementation { }

    [ComImport, Guid("678C0B1A-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeNoImpl { }

    [ComImport, Guid("678C0B1C-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeComputation { }

    [ComImport, Guid("678C0B20-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeFailedInitialisation { }

    [ComImport, Guid("678C0B21-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeSolvingError { }

    [ComImport, Guid("678C0B22-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeBadInvOrder
    {
        [DispId(1)] string requestedOperation { get; }
    }

    [ComImport, Guid("678C0B23-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeInvalidOperation { }

    [ComImport, Guid("678C0B24-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapePersistence { }
}
