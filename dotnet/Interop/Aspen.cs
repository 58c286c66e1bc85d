// AspenTech's addition to the standard.
using System.Runtime.InteropServices;

namespace CapeBridge.Interop
{
    [ComImport, Guid("B777A1BD-0C88-11D3-822E-00C04F4F66C9"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface IATCapeXRealParameterSpec
    {
        [DispId(0x60040003)] string DisplayUnits { get; }
    }
}
