using System;
using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace CapeBridge
{
    /// <summary>
    /// Equal lists of names are one object with one id, so that Python converts each list once. The id comes from
    /// the names, since a server hears it from many hosts, and has 52 bits, since it travels as a double.
    /// </summary>
    sealed class NameList
    {
        static readonly ConcurrentDictionary<string, NameList> byText = new ConcurrentDictionary<string, NameList>();
        static readonly ConcurrentDictionary<long, NameList> byId = new ConcurrentDictionary<long, NameList>();
        static readonly NameList[] recent = new NameList[16];

        public readonly long Id;
        public readonly string[] Names;

        NameList(string[] names, string key)
        {
            Names = names;
            ulong hash = 14695981039346656037; // FNV-1a
            foreach (char each in key) hash = unchecked((hash ^ each) * 1099511628211);
            Id = (long)((hash ^ hash >> 52) & ((1L << 52) - 1));
            byId[Id] = this;
        }

        public static NameList WithId(long id) => byId[id];

        /// <summary>Of one name, which is not converted if it was seen lately. It must not be null.</summary>
        public static unsafe NameList OfBstr(IntPtr name)
        {
            int place = (*(char*)name + ((int*)name)[-1]) & (recent.Length - 1);
            NameList known = recent[place];
            return known != null && Variant.IsText((char*)name, known.Names[0]) ? known : recent[place] = Of(Marshal.PtrToStringBSTR(name));
        }

        public static NameList Of(params string[] names)
        {
            string key = names.Length == 1 ? names[0] : names.Length + "\0" + string.Join("\0", names);
            return byText.TryGetValue(key, out NameList known) ? known : byText.GetOrAdd(key, new NameList(names, key));
        }
    }
}
