using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Runtime.InteropServices;
using System.Runtime.InteropServices.ComTypes;
using CAPEOPEN100;
using CAPEOPEN110;

namespace CapeBridge
{
    delegate object HostCall(object target, object[] a);

    /// <summary>
    /// The calls on the host's objects that are too frequent, or too odd, for ReflectedCall. Arguments that are
    /// always UNDEFINED are left out, and an [in, out] result becomes the return value.
    /// </summary>
    static class HostCalls
    {
        public static readonly Dictionary<string, HostCall> ByName = new Dictionary<string, HostCall>
        {
            ["GetOverallProp"] = GetOverallProp,
            ["GetSinglePhaseProp"] = GetSinglePhaseProp,
            ["GetPresentPhases"] = GetPresentPhases,
            ["GetCompoundList"] = GetCompoundList,
            ["GetPhaseList"] = GetPhaseList,
            ["SetOverallProp"] = Void<ICapeThermoMaterial>((o, a) => o.SetOverallProp((string)a[0], (string)a[1], a[2])),
            ["SetSinglePhaseProp"] = Void<ICapeThermoMaterial>(
                (o, a) => o.SetSinglePhaseProp((string)a[0], (string)a[1], (string)a[2], a[3])),
            ["SetPresentPhases"] = Void<ICapeThermoMaterial>((o, a) => o.SetPresentPhases(a[0], Statuses(a[0], a[1]))),
            ["CalcSinglePhaseProp"] = Void<ICapeThermoPropertyRoutine>((o, a) => o.CalcSinglePhaseProp(a[0], (string)a[1])),
            ["CalcEquilibrium11"] = Void<ICapeThermoEquilibriumRoutine>((o, a) => o.CalcEquilibrium(a[0], a[1], (string)a[2])),

            ["ComponentIds"] = (o, a) => ((ICapeThermoMaterialObject)o).ComponentIds,
            ["PhaseIds"] = (o, a) => ((ICapeThermoMaterialObject)o).PhaseIds,
            ["GetProp"] = (o, a) =>
                ((ICapeThermoMaterialObject)o).GetProp((string)a[0], (string)a[1], null, (string)a[2], (string)a[3]),
            ["SetProp"] = Void<ICapeThermoMaterialObject>(
                (o, a) => o.SetProp((string)a[0], (string)a[1], null, (string)a[2], (string)a[3], a[4])),
            ["CalcProp"] = Void<ICapeThermoMaterialObject>((o, a) => o.CalcProp(a[0], a[1], (string)a[2])),
            ["CalcEquilibrium10"] = Void<ICapeThermoMaterialObject>((o, a) => o.CalcEquilibrium((string)a[0], null)),

            // Bytes travel as base64.
            ["Read"] = Read,
            ["Write"] = Void<IStream>(Write),
        };

        static HostCall Void<T>(Action<T, object[]> call) => (o, a) =>
        {
            call((T)o, a);
            return null;
        };

        /// <summary>One eCapePhaseStatus for each label.</summary>
        internal static int[] Statuses(object labels, object inEquilibrium) => Enumerable.Repeat(
            (int)((bool)inEquilibrium ? eCapePhaseStatus.CAPE_ATEQUILIBRIUM : eCapePhaseStatus.CAPE_UNKNOWNPHASESTATUS),
            (labels as Array)?.Length ?? 0).ToArray();

        static object GetOverallProp(object o, object[] a)
        {
            object values = null;
            ((ICapeThermoMaterial)o).GetOverallProp((string)a[0], (string)a[1], ref values);
            return values;
        }

        static object GetSinglePhaseProp(object o, object[] a)
        {
            object values = null;
            ((ICapeThermoMaterial)o).GetSinglePhaseProp((string)a[0], (string)a[1], (string)a[2], ref values);
            return values;
        }

        static object GetPresentPhases(object o, object[] a)
        {
            object labels = null, status = null;
            ((ICapeThermoMaterial)o).GetPresentPhases(ref labels, ref status);
            return labels;
        }

        static object GetCompoundList(object o, object[] a)
        {
            object ids = null, formulae = null, names = null, boilingPoints = null, weights = null, numbers = null;
            ((ICapeThermoCompounds)o).GetCompoundList(ref ids, ref formulae, ref names, ref boilingPoints, ref weights, ref numbers);
            return ids;
        }

        /// <returns>The labels, followed by their states of aggregation.</returns>
        static object GetPhaseList(object o, object[] a)
        {
            object labels = null, states = null, keyCompounds = null;
            ((ICapeThermoPhases)o).GetPhaseList(ref labels, ref states, ref keyCompounds);
            return new[] { labels, states }.OfType<Array>().SelectMany(list => list.Cast<string>()).ToArray();
        }

        static object Read(object o, object[] a)
        {
            var bytes = new byte[(int)a[0]];
            return Convert.ToBase64String(bytes, 0, Counted(count => ((IStream)o).Read(bytes, bytes.Length, count)));
        }

        static void Write(IStream stream, object[] a)
        {
            byte[] bytes = Convert.FromBase64String((string)a[0]);
            if (Counted(count => stream.Write(bytes, bytes.Length, count)) != bytes.Length)
                throw new IOException("The stream took only part of the data. Is the disk full?");
        }

        static int Counted(Action<IntPtr> transfer)
        {
            var count = new int[1];
            GCHandle pinned = GCHandle.Alloc(count, GCHandleType.Pinned);
            try
            {
                transfer(pinned.AddrOfPinnedObject());
                return count[0];
            }
            finally
            {
                pinned.Free();
            }
        }
    }
}
