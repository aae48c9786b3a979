/** Free space: the maps, the search through them, and what is reserved but not yet allocated. */
package org.cffs.internal.space;
