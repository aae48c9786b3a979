/** C-FFS as a library. Start at {@link org.cffs.Cffs}. */
@SuppressWarnings("requires-automatic") // fastutil and jnr-ffi declare only their names.
module org.cffs {
  requires it.unimi.dsi.fastutil.core;
  requires org.jnrproject.ffi;
  requires transitive org.jspecify;
  requires org.slf4j;

  // jnr-ffi and jffi need these, and have no module declarations in which to say so.
  requires java.logging;
  requires jdk.unsupported;
  requires org.objectweb.asm.commons;
  requires org.objectweb.asm.util;

  exports org.cffs;
  exports org.cffs.api;

  // jnr-ffi implements the C library's interface from a class loader of its own.
  opens org.cffs.internal.os;
}
