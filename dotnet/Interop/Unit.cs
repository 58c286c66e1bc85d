// Unit operations. The order of members is the vtable's.
using System.Runtime.InteropServices;

namespace CAPEOPEN100
{
    [ComImport, Guid("678C0998-0100-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeUnit
    {
        [DispId(1)] object ports { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(2)] CapeValidationStatus ValStatus { get; }
        [DispId(3)] void Calculate();
        [DispId(4)] bool Validate([In, Out] ref string message);
    }

    [ComImport, Guid("678C0999-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeUnitPort
    {
        [DispId(1)] CapePortType portType { get; }
        [DispId(2)] CapePortDirection direction { get; }
        [DispId(3)] object connectedObject { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(4)] void Connect([MarshalAs(UnmanagedType.IDispatch)] object objectToConnect);
        [DispId(5)] void Disconnect();
    }

    [ComImport, Guid("678C099B-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeUnitReport
    {
        [DispId(1)] object reports { get; }
        [DispId(2)] string selectedReport { get; set; }
        [DispId(3)] void ProduceReport([In, Out] ref string message);
    }
}
