/** Formats, opens, grows and closes a file system, and puts its layers together. */
package org.cffs.internal.lifecycle;
