"""Run inside QGIS by `maps.qgis_window`: plan the demo from the dialog, and photograph both."""

import os
import sys
import traceback

import processing
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar
from qgis.utils import iface


def wait(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def photograph() -> None:
    window, project = iface.mainWindow(), QgsProject.instance()
    window.resize(860, 790)
    for bar in window.findChildren(QToolBar):
        bar.setVisible(bar.parent() is not window)
    window.statusBar().hide()
    targets = project.addMapLayer(QgsVectorLayer("intersections.geojson", "intersections"))
    wait(500)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3067"))
    values = {"TARGETS": targets, "ROADS": "helsinki.osm.pbf", "NAME_FIELD": "name"}
    values |= {"RANGE_KM": "1.2", "OUTPUT": "helsinki"}
    dialog = processing.createAlgorithmDialog("gisplan:plan", values)
    dialog.resize(760, 790)
    dialog.show()
    wait(500)
    dialog.grab().save("dialog.png")
    dialog.runButton().click()
    while not dialog.runButton().isEnabled():
        wait(200)
    if not project.layerTreeRoot().findGroups():
        raise RuntimeError("The plan failed.")
    dialog.hide()
    for dock in window.findChildren(QDockWidget):  # the Results Viewer would show a whole path
        dock.setVisible(dock.objectName() == "Layers")
    wait(500)
    project.layerTreeRoot().findLayer(targets).setItemVisibilityChecked(False)
    iface.setActiveLayer(targets)
    iface.zoomToActiveLayer()
    iface.messageBar().clearWidgets()
    wait(3000)
    window.grab().save("window.png")


def main() -> None:
    try:
        photograph()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)  # QGIS would show it in a dialog, and wait
        os._exit(1)
    os._exit(0)


QTimer.singleShot(1000, main)
