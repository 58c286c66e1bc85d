using System;
using System.Runtime.InteropServices;
using CAPEOPEN110;

namespace CapeBridge
{
    /// <summary>
    /// What a package hands out as its ICapeThermoPropertyRoutine. It has the same slots and DISPIDs, but the
    /// first slot takes COM's values as they are: marshalling them costs a tenth of a simple ln phi.
    /// Calls through IDispatch reach the last method instead. ComImport makes this internal interface visible to
    /// COM, and keeps it out of the type library that .NET Framework generates, which could not describe a Variant.
    /// </summary>
    [ComImport, Guid("3B0F5E1C-7A42-4C8D-9E61-52D7A0C4B120"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    interface IUnmarshalledRoutine
    {
        [DispId(101), PreserveSig] int LnPhiInSlot(IntPtr label, double temperature, double pressure, Variant moles, int flags,
            IntPtr lnPhi, IntPtr lnPhiDT, IntPtr lnPhiDP, IntPtr lnPhiDn);
        [DispId(2)] void CalcSinglePhaseProp(object props, string phaseLabel);
        [DispId(3)] void CalcTwoPhaseProp(object props, object phaseLabels);
        [DispId(4)] bool CheckSinglePhasePropSpec(string property, string phaseLabel);
        [DispId(5)] bool CheckTwoPhasePropSpec(string property, object phaseLabels);
        [DispId(6)] object GetSinglePhasePropList();
        [DispId(7)] object GetTwoPhasePropList();

        [DispId(1)] void CalcAndGetLnPhi(
            string phaseLabel, double temperature, double pressure, object moleNumbers, int fFlags,
            [In, Out] ref object lnPhi, [In, Out] ref object lnPhiDT, [In, Out] ref object lnPhiDP, [In, Out] ref object lnPhiDn);
    }

    /// <summary>Takes the shortcut for ln phi alone, and passes every other case to .NET's own marshalling.</summary>
    static unsafe class UnmarshalledLnPhi
    {
        const int LnPhiAlone = 1;

        static readonly Type standard = typeof(ICapeThermoPropertyRoutine);
        static readonly Guid iid = standard.GUID;

        [UnmanagedFunctionPointer(CallingConvention.StdCall)]
        delegate int Marshalled(IntPtr self, IntPtr label, double temperature, double pressure, Variant moles, int flags,
            IntPtr lnPhi, IntPtr lnPhiDT, IntPtr lnPhiDP, IntPtr lnPhiDn);

        public static CustomQueryInterfaceResult Query(PropertyPackage package, Guid wanted, out IntPtr found)
        {
            found = wanted == iid ? Pointer(package, typeof(IUnmarshalledRoutine)) : IntPtr.Zero;
            return wanted == iid ? CustomQueryInterfaceResult.Handled : CustomQueryInterfaceResult.NotHandled;
        }

        public static int Call(PropertyPackage package, IntPtr label, double temperature, double pressure, Variant moles, int flags,
            IntPtr lnPhi, IntPtr lnPhiDT, IntPtr lnPhiDP, IntPtr lnPhiDn)
        {
            double* numbers = moles.Numbers(out int count);
            Variant found = default(Variant);
            bool isPlain = flags == LnPhiAlone && label != IntPtr.Zero && numbers != null
                && CanReplace(lnPhi) && CanReplace(lnPhiDT) && CanReplace(lnPhiDP) && CanReplace(lnPhiDn);
            if (isPlain && package.ExistingPeer?.TryLnPhi(NameList.OfBstr(label), temperature, pressure, numbers, count, out found) == true)
            {
                Replace(lnPhiDT, default(Variant));
                Replace(lnPhiDP, default(Variant));
                Replace(lnPhiDn, default(Variant));
                Replace(lnPhi, found);
                return 0;
            }
            // .NET's own wrapper converts the values and sets COM's error text, so we call it as a host would.
            IntPtr self = Pointer(package, standard);
            try
            {
                var call = Marshal.GetDelegateForFunctionPointer<Marshalled>((*(IntPtr**)self)[Vtable.SlotsOfIDispatch]);
                return call(self, label, temperature, pressure, moles, flags, lnPhi, lnPhiDT, lnPhiDP, lnPhiDn);
            }
            finally
            {
                Marshal.Release(self);
            }
        }

        static IntPtr Pointer(PropertyPackage package, Type type) => Marshal.GetComInterfaceForObject(package, type, CustomQueryInterfaceMode.Ignore);

        static bool CanReplace(IntPtr result) => result != IntPtr.Zero && ((Variant*)result)->IsEmptyOrNumbers;

        static void Replace(IntPtr result, Variant value)
        {
            ((Variant*)result)->Clear();
            *(Variant*)result = value;
        }
    }
}
