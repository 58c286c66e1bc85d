// Identification, collections, utilities and diagnostics. The order of members is the vtable's.
using System.Runtime.InteropServices;

namespace CAPEOPEN100
{
    [ComImport, Guid("678C0990-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeIdentification
    {
        [DispId(1)] string ComponentName { get; set; }
        [DispId(2)] string ComponentDescription { get; set; }
    }

    [ComImport, Guid("678C099A-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeCollection
    {
        [DispId(1)] [return: MarshalAs(UnmanagedType.IDispatch)] object Item(object id);
        [DispId(2)] int Count();
    }

    [ComImport, Guid("678C0A9B-0100-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeUtilities
    {
        [DispId(1)] object parameters { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(2)] object simulationContext { [param: MarshalAs(UnmanagedType.IDispatch)] set; }
        [DispId(3)] void Initialize();
        [DispId(4)] void Terminate();
        // Returns S_FALSE when nothing changed, which needs the HRESULT itself.
        [DispId(5), PreserveSig] int Edit();
    }

    [ComImport, Guid("678C0A9D-0100-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeDiagnostic
    {
        [DispId(1)] void PopUpMessage(string message);
        [DispId(2)] void LogMessage(string message);
    }
}
