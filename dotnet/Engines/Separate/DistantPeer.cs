using System;

namespace CapeBridge
{
    /// <summary>An object of a model in another process. Its address finds it again in a later session.</summary>
    sealed class DistantPeer : Peer
    {
        public readonly DistantModel Model;
        public readonly Reference Reference;

        public DistantPeer(DistantModel model, Reference reference)
        {
            Model = model;
            Reference = reference;
            // Only an object whose address starts with #, such as a script's material, ends before its model does.
            if (!reference.Address.StartsWith("#", StringComparison.Ordinal)) GC.SuppressFinalize(this);
        }

        ~DistantPeer() => Model.Abandon(Reference.Address);

        public override string Twin => Reference.Twin;

        public override object Call(string operation, object[] arguments, Func<Peer, object> twinOf)
        {
            object result = Outcome(Model.Call(Reference.Address, operation, arguments, each => twinOf(new DistantPeer(Model, each))));
            GC.KeepAlive(this);
            return result;
        }

        public override bool Equals(object other) => other is DistantPeer peer && peer.Model == Model && peer.Reference.Address == Reference.Address;

        public override int GetHashCode() => Reference.Address.GetHashCode();
    }
}
