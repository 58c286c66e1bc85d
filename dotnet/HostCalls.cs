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
    /// The methods that Python calls on the host's objects. Arguments that are always UNDEFINED are left out,
    /// an [in, out] result becomes the return value, and a returned object becomes a handle.
    /// </summary>
    static class HostCalls
    {
        public static readonly Dictionary<string, HostCall> ByName = new Dictionary<string, HostCall>
        {
            ["CreateMaterial"] = (o, a) => HostObjects.Adopt(((ICapeThermoMaterial)o).CreateMaterial()),
            ["GetOverallProp"] = GetOverallProp,
            ["GetSinglePhaseProp"] = GetSinglePhaseProp,
            ["GetPresentPhases"] = GetPresentPhases,
            ["GetCompoundList"] = GetCompoundList,
            ["GetPhaseList"] = GetPhaseList,
            ["GetCompoundConstant"] = (o, a) => ((ICapeThermoCompounds)o).GetCompoundConstant(a[0], null),
            ["SetOverallProp"] = Void<ICapeThermoMaterial>((o, a) => o.SetOverallProp((string)a[0], (string)a[1], a[2])),
            ["SetSinglePhaseProp"] = Void<ICapeThermoMaterial>(
                (o, a) => o.SetSinglePhaseProp((string)a[0], (string)a[1], (string)a[2], a[3])),
            ["SetPresentPhases"] = Void<ICapeThermoMaterial>((o, a) => o.SetPresentPhases(
                a[0], Array.ConvertAll((string[])a[0], label => (int)eCapePhaseStatus.CAPE_UNKNOWNPHASESTATUS))),
            ["CalcSinglePhaseProp"] = Void<ICapeThermoPropertyRoutine>((o, a) => o.CalcSinglePhaseProp(a[0], (string)a[1])),
            ["CalcEquilibrium11"] = Void<ICapeThermoEquilibriumRoutine>((o, a) => o.CalcEquilibrium(a[0], a[1], (string)a[2])),

            ["Duplicate"] = (o, a) => HostObjects.Adopt(((ICapeThermoMaterialObject)o).Duplicate()),
            ["ComponentIds"] = (o, a) => ((ICapeThermoMaterialObject)o).ComponentIds,
            ["PhaseIds"] = (o, a) => ((ICapeThermoMaterialObject)o).PhaseIds,
            ["GetComponentConstant"] = (o, a) => ((ICapeThermoMaterialObject)o).GetComponentConstant(a[0], null),
            ["GetProp"] = (o, a) =>
                ((ICapeThermoMaterialObject)o).GetProp((string)a[0], (string)a[1], null, (string)a[2], (string)a[3]),
            ["SetProp"] = Void<ICapeThermoMaterialObject>(
                (o, a) => o.SetProp((string)a[0], (string)a[1], null, (string)a[2], (string)a[3], a[4])),
            ["CalcProp"] = Void<ICapeThermoMaterialObject>((o, a) => o.CalcProp(a[0], a[1], (string)a[2])),
            ["CalcEquilibrium10"] = Void<ICapeThermoMaterialObject>((o, a) => o.CalcEquilibrium((string)a[0], null)),

            ["Count"] = (o, a) => ((ICapeCollection)o).Count(),
            ["Item"] = (o, a) => HostObjects.Adopt(((ICapeCollection)o).Item(a[0])),
            ["ComponentName"] = (o, a) => ((ICapeIdentification)o).ComponentName,
            ["get_value"] = (o, a) => ((ICapeParameter)o).value,
            ["set_value"] = Void<ICapeParameter>((o, a) => o.value = a[0]),
            ["LogMessage"] = Void<ICapeDiagnostic>((o, a) => o.LogMessage((string)a[0])),

            // Bytes travel as base64.
            ["Read"] = Read,
            ["Write"] = Void<IStream>(Write),
        };

        static HostCall Void<T>(Action<T, object[]> call) => (o, a) =>
        {
            call((T)o, a);
            return null;
        };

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
