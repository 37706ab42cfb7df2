"""Fetching a geoid's grid into the profile, through QGIS's network settings."""

from __future__ import annotations

import uuid
from contextlib import suppress

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QFile, QIODevice, QObject, QUrl, pyqtSignal
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...core.host.errors import RunError
from ...core.host.wording import tr
from ...core.references.geoids.grid import Geoid
from ...core.references.geoids.models import Model, own_folder


class Download(QObject):
    """The grid gets its name only once all of it has been read. ``ended`` carries any failure."""

    progressed, ended = pyqtSignal(int), pyqtSignal(str)

    def __init__(self, model: Model, parent: QObject) -> None:
        super().__init__(parent)
        self._model, self._failure = model, ""
        self._partial = own_folder() / f"unfinished-{uuid.uuid4().hex[:8]}-{model.file}"
        self._file = QFile(str(self._partial), self)

    def start(self) -> None:
        with suppress(OSError):
            own_folder().mkdir(parents=True, exist_ok=True)
        if not self._file.open(QIODevice.OpenModeFlag.WriteOnly):
            self._end(self._file.errorString())
            return
        request, attributes = QNetworkRequest(QUrl(self._model.address)), QNetworkRequest.Attribute
        policy = QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
        request.setAttribute(attributes.RedirectPolicyAttribute, policy)
        request.setAttribute(attributes.CacheSaveControlAttribute, False)
        self._reply = reply = QgsNetworkAccessManager.instance().get(request)
        reply.readyRead.connect(self._store)
        reply.finished.connect(self._finish)

    def cancel(self) -> None:
        self._failure = tr("it was cancelled")
        self._reply.abort()

    def _store(self) -> None:
        if self._file.write(self._reply.readAll()) < 0:
            self._failure = self._file.errorString()
            self._reply.abort()
        # Qt's own signal of progress skips whatever comes soon after the last one.
        elif total := self._reply.header(QNetworkRequest.KnownHeaders.ContentLengthHeader):
            self.progressed.emit(100 * self._file.pos() // int(total))

    def _finish(self) -> None:
        failure, reply = self._failure, self._reply
        if not failure and reply.error() != QNetworkReply.NetworkError.NoError:
            failure = reply.errorString()
        elif not failure and not self._file.flush():
            failure = self._file.errorString()
        self._file.close()
        reply.deleteLater()
        try:
            if not failure:
                Geoid(None, self._partial).read_through()
                self._partial.replace(own_folder() / self._model.file)
        except RunError:
            failure = tr("what came is no whole grid")
        except OSError as error:
            failure = str(error.strerror)
        self._end(failure)

    def _end(self, failure: str) -> None:
        self._file.remove()
        text = tr("The download failed: {0}. Try again, or save {1} in {2}.")
        text = text.format(failure.rstrip("."), self._model.address, own_folder())
        self.ended.emit(text if failure else "")
