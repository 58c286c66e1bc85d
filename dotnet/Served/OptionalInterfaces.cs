using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;
using CAPEOPEN100;

namespace CapeBridge
{
    /// <summary>
    /// The interfaces that a unit or port has only if its model does. Hosts act on their presence: one hands
    /// reactions to every unit that could take them, and reports an error if it has none to give.
    /// </summary>
    static class OptionalInterfaces
    {
        static readonly Dictionary<Guid, string> names = new[]
        {
            typeof(ICapeKineticReactionContext), typeof(ICapeNumericESO), typeof(ICapeNumericNLAESO), typeof(ICapeUnitPortVariables),
        }.ToDictionary(type => type.GUID, type => type.Name);

        public static CustomQueryInterfaceResult Query(CapeObject owner, Guid iid, out IntPtr found)
        {
            found = IntPtr.Zero;
            return IsHidden(owner, iid) ? CustomQueryInterfaceResult.Failed : CustomQueryInterfaceResult.NotHandled;
        }

        public static bool IsHidden(CapeObject owner, Guid iid)
        {
            if (!(owner is ICustomQueryInterface) || !names.TryGetValue(iid, out string name)) return false;
            using (FloatingPoint.ForOurCode())
            {
                try
                {
                    // Not through CapeObject.Call, whose failure would replace the one that the host is about to read.
                    return !(bool)owner.Peer.Call("IUnknown.QueryInterface", new object[] { name }, _ => null);
                }
                catch (Exception)
                {
                    return true;
                }
            }
        }
    }
}
