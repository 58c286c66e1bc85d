using System;
using System.Runtime.InteropServices;
using System.Security;
using Python.Runtime;

namespace CapeBridge
{
    /// <summary>
    /// Function pointers into Python for the calls that a host repeats most, with no conversion of text or objects.
    /// If one does not succeed, the caller makes the ordinary call, which does the work or reports the error.
    /// See capebridge/bridge/entry.py.
    /// </summary>
    static unsafe class Shortcut
    {
        const int Done = 0x600D;

        static OnNumbers onNumbers;
        static OnNames onNames;

        [UnmanagedFunctionPointer(CallingConvention.Cdecl), SuppressUnmanagedCodeSecurity]
        delegate int OnNumbers(IntPtr peer, double* data);

        [UnmanagedFunctionPointer(CallingConvention.Cdecl), SuppressUnmanagedCodeSecurity]
        delegate int OnNames(IntPtr peer, double namesId, double labelId);

        public static void Open(long numbersAddress, long namesAddress)
        {
            if (numbersAddress != 0) onNumbers = Marshal.GetDelegateForFunctionPointer<OnNumbers>((IntPtr)numbersAddress);
            if (namesAddress != 0) onNames = Marshal.GetDelegateForFunctionPointer<OnNames>((IntPtr)namesAddress);
        }

        public static bool Calculate(PyObject peer)
        {
            if (onNumbers == null) return false;
            using (FloatingPoint.ForOurCode()) return IsDone(onNumbers(AddressOf(peer), null), peer);
        }

        public static bool Properties(PyObject peer, string[] names, string label)
        {
            if (onNames == null) return false;
            using (FloatingPoint.ForOurCode()) return IsDone(onNames(AddressOf(peer), NameList.Of(names).Id, NameList.Of(label).Id), peer);
        }

        /// <summary>Python gets T, P, the label's id, the count and the mole fractions, and overwrites the fractions with ln phi.</summary>
        public static bool LnPhi(PyObject peer, NameList label, double temperature, double pressure, double* moles, int count, out Variant lnPhi)
        {
            const int Start = 4, MostOnTheStack = 1000;
            lnPhi = default(Variant);
            if (onNumbers == null || count > MostOnTheStack) return false;
            double* data = stackalloc double[Start + count];
            // On 32 bits, even comparing a NaN springs a host's trap.
            using (FloatingPoint.ForOurCode())
            {
                double total = 0;
                for (int i = 0; i < count; i++) total += moles[i] >= 0 ? moles[i] : double.NaN;
                if (!(total > 0 && total < double.PositiveInfinity)) return false;
                data[0] = temperature;
                data[1] = pressure;
                data[2] = label.Id;
                data[3] = count;
                for (int i = 0; i < count; i++) data[Start + i] = moles[i] / total;
                if (!IsDone(onNumbers(AddressOf(peer), data), peer)) return false;
            }
            lnPhi = Variant.Of(data + Start, count);
            return true;
        }

#pragma warning disable 612 // pythonnet has no other public way to an object's address.
        static IntPtr AddressOf(PyObject peer) => peer.Handle;
#pragma warning restore 612

        /// <summary>The peer must not be collected while Python has only its address.</summary>
        static bool IsDone(int status, PyObject peer)
        {
            GC.KeepAlive(peer);
            return status == Done;
        }
    }
}
