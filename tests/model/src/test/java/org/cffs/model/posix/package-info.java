/**
 * What a file system must do, written from POSIX and the API's contracts, without fs-core's code.
 */
package org.cffs.model.posix;
