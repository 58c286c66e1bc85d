using System;
using System.Linq;

namespace CapeBridge
{
    /// <summary>
    /// The Python object behind a COM object, in whichever engine it lives. Calls arrive at
    /// capebridge/bridge/entry.py. Two peers are equal if they stand for one Python object.
    /// </summary>
    abstract class Peer
    {
        /// <summary>The name of the class that is to be its COM face.</summary>
        public abstract string Twin { get; }

        /// <param name="twinOf">Gives the COM object for each peer in the result.</param>
        public abstract object Call(string operation, object[] arguments, Func<Peer, object> twinOf);

        /// <returns>False if there is no shortcut, or it did not succeed. The ordinary call must then follow.</returns>
        public virtual bool TryCalculate() => false;

        /// <returns>As for TryCalculate.</returns>
        public virtual bool TryProperties(string[] names, string label) => false;

        /// <returns>As for TryCalculate.</returns>
        public virtual unsafe bool TryLnPhi(NameList label, double temperature, double pressure, double* moles, int count, out Variant lnPhi)
        {
            lnPhi = default(Variant);
            return false;
        }

        /// <summary>Says that an equal peer is kept instead.</summary>
        public virtual void Discard() { }

        /// <param name="reply">Null and the result; or an error's name, description, traceback and details.</param>
        protected static object Outcome(object[] reply) =>
            reply[0] == null ? reply[1] : throw new Failure((string)reply[0], (string)reply[1], (string)reply[2], reply.Skip(3).ToArray());
    }
}
