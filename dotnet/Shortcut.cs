using System;
using System.Runtime.InteropServices;
using System.Security;
using Python.Runtime;

namespace CapeBridge
{
    /// <summary>
    /// A function pointer into Python for the calls that a host repeats most, with no conversion of text or objects.
    /// If it does not succeed, the caller makes the ordinary call, which does the work or reports the error.
    /// See capebridge/bridge/entry.py.
    /// </summary>
    static unsafe class Shortcut
    {
        const int Done = 0x600D;

        static Function function;

        [UnmanagedFunctionPointer(CallingConvention.Cdecl), SuppressUnmanagedCodeSecurity]
        delegate int Function(IntPtr peer, double* data);

        public static void Open(long address) =>
            function = address == 0 ? null : Marshal.GetDelegateForFunctionPointer<Function>((IntPtr)address);

        public static bool Calculate(PyObject peer) => Call(peer, null);

        /// <returns>ln phi, or null.</returns>
        public static double[] LnPhi(PyObject peer, string label, double temperature, double pressure, double[] moles)
        {
            const int Head = 3, Start = Head + Result.SummarySize;
            var data = new double[Start + moles.Length];
            data[0] = NameList.Of(label).Id;
            data[1] = temperature;
            data[2] = pressure;
            fixed (double* given = moles, pinned = data)
            {
                Result.Summarise(given, moles.Length, moles.Length, pinned + Head);
                if (!Call(peer, pinned)) return null;
            }
            var lnPhi = new double[moles.Length];
            Array.Copy(data, Start, lnPhi, 0, lnPhi.Length);
            return lnPhi;
        }

        static bool Call(PyObject peer, double* data)
        {
            if (function == null || peer == null) return false;
            using (FloatingPoint.ForOurCode())
            {
#pragma warning disable 612 // pythonnet has no other public way to an object's address.
                bool isDone = function(peer.Handle, data) == Done;
#pragma warning restore 612
                GC.KeepAlive(peer);
                return isDone;
            }
        }
    }
}
