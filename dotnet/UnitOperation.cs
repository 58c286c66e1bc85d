using System;
using System.Runtime.InteropServices;
using System.Runtime.InteropServices.ComTypes;
using CapeBridge.Interop;
using CAPEOPEN100;
using Python.Runtime;

namespace CapeBridge
{
    /// <summary>A Python unit operation. See capebridge/bridge/unit_operation.py.</summary>
    [ClassInterface(ClassInterfaceType.None), ComDefaultInterface(typeof(IUnitByName))]
    public class UnitOperation : CapeObject,
        IUnitByName, ICapeUnit, ICapeUtilities, ICapeUnitReport, IPersistStream, IPersistStreamInit
    {
        const int S_OK = 0, S_FALSE = 1;

        readonly object creating = new object();
        readonly string settingsKey;

        protected UnitOperation(string settingsKey)
        {
            this.settingsKey = settingsKey.TrimEnd();
        }

        /// <summary>Made at the first call: a constructor's error would reach the user with no description.</summary>
        internal override PyObject Peer
        {
            get
            {
                lock (creating)
                {
                    return base.Peer ?? (base.Peer = Bridge.Create(new Settings(settingsKey)));
                }
            }
        }

        public object ports => Call("ICapeUnit.ports");
        public CapeValidationStatus ValStatus => Call<CapeValidationStatus>("ICapeUnit.ValStatus");
        public void Calculate() => Call("ICapeUnit.Calculate");
        public bool Validate(ref string message) => Verdict("ICapeUnit.Validate", out message);

        public object parameters => Call("ICapeUtilities.parameters");
        public object simulationContext { set { Lend("ICapeUtilities.set_simulationContext", value, true); } }
        public void Initialize() => Call("ICapeUtilities.Initialize");
        public void Terminate() => Call("ICapeUtilities.Terminate");
        public int Edit() => Answer("ICapeUtilities.Edit");

        public object reports => Call("ICapeUnitReport.reports");
        public void ProduceReport(ref string message) => message = Call<string>("ICapeUnitReport.ProduceReport");

        public string selectedReport
        {
            get { return Call<string>("ICapeUnitReport.selectedReport"); }
            set { Call("ICapeUnitReport.set_selectedReport", value); }
        }

        public void GetClassID(out Guid id) => id = GetType().GUID;
        public int IsDirty() => Answer("IPersistStream.IsDirty");
        public void Load(IStream stream) => Lend("IPersistStream.Load", stream, false);
        public void Save(IStream stream, bool clearDirty) => Lend("IPersistStream.Save", stream, false, clearDirty);
        public void GetSizeMax(out ulong size) => size = Call<ulong>("IPersistStream.GetSizeMax");

        /// <summary>A new unit already has its defaults.</summary>
        public void InitNew() { }

        /// <summary>For the methods whose HRESULT says yes or no.</summary>
        int Answer(string operation)
        {
            try
            {
                return Call<bool>(operation) ? S_OK : S_FALSE;
            }
            catch (Failure failure)
            {
                return failure.HResult;
            }
        }
    }
}
