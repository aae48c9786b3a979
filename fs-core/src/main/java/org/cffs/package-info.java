/** The entry to the library. {@link org.cffs.api} has its types, and says what is API. */
package org.cffs;
